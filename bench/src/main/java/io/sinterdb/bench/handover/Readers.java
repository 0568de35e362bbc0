package io.sinterdb.bench.handover;

import io.sinterdb.bench.store.Client;
import io.sinterdb.bench.store.Rows;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;

/** Sends gets, and a short scan as every tenth read, from one thread and without waiting for their answers. */
final class Readers {
    private static final int SCAN_EVERY = 10;
    private static final int SCAN_ROWS = 10;

    /** The top rate is that of this many callers who each wait for their last answer. */
    private static final int CALLERS = 16;

    /** Beyond this a read waits to be sent, which counts in its latency. HBase's queue holds little more. */
    private static final int MAX_IN_FLIGHT = 256;

    private static final long TICK_NANOS = 1_000_000;

    private final Client client;
    private final IntSupplier rows;
    private final Recorder gets = new Recorder(2);
    private final Recorder scans = new Recorder(2);
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    private long sent;

    Readers(Client client, IntSupplier rows) {
        this.client = client;
        this.rows = rows;
    }

    /** Reads as fast as the store answers, and returns the reads a second. */
    double runFlatOut(Duration time) throws InterruptedException {
        Semaphore room = new Semaphore(CALLERS);
        long sentBefore = sent;
        long start = System.nanoTime();
        for (long now = start; now - start < time.toNanos(); now = System.nanoTime()) {
            send(now, room);
        }
        finish(room, CALLERS);
        return (sent - sentBefore) * 1e9 / (System.nanoTime() - start);
    }

    /**
     * Reads at a fixed rate until told to stop. Each millisecond's reads fall due at its start, and their latency counts
     * from then, so a stall is charged to every read that it delays.
     */
    void runOnSchedule(double perSecond, BooleanSupplier stop) throws InterruptedException {
        Semaphore room = new Semaphore(MAX_IN_FLIGHT);
        long sentBefore = sent;
        long start = System.nanoTime();
        for (long due = start; !stop.getAsBoolean(); due += TICK_NANOS) {
            for (long early = due - System.nanoTime(); early > 0; early = due - System.nanoTime()) {
                LockSupport.parkNanos(early);
            }
            while (sent - sentBefore < (due - start) / 1e9 * perSecond) {
                send(due, room);
            }
        }
        finish(room, MAX_IN_FLIGHT);
    }

    /** Returns the latencies, in microseconds, of the gets that ended since the last call. Any thread may ask. */
    Histogram takeGets() {
        return gets.getIntervalHistogram();
    }

    Histogram takeScans() {
        return scans.getIntervalHistogram();
    }

    private void send(long due, Semaphore room) throws InterruptedException {
        room.acquire();
        boolean scan = ++sent % SCAN_EVERY == 0;
        int row = rows.getAsInt();
        (scan ? client.scan(Rows.key(row), SCAN_ROWS) : client.get(Rows.key(row))).whenComplete((found, thrown) -> {
            (scan ? scans : gets).recordValue((System.nanoTime() - due) / 1000);
            if (thrown != null || found == 0) {
                failure.compareAndSet(null, thrown != null ? thrown : new IOException("row " + row + " is missing"));
            }
            room.release();
        });
    }

    private void finish(Semaphore room, int permits) throws InterruptedException {
        room.acquire(permits);
        if (failure.get() != null) {
            throw new IllegalStateException("a read failed", failure.get());
        }
    }
}
