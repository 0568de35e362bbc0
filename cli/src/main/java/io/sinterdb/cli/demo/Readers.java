package io.sinterdb.cli.demo;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.client.AsyncTable;
import java.time.Duration;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the hot set at a steady rate until closed. A read goes out when it is due, whether or not those before it have
 * been answered, and its latency counts from then: a pause is charged to every read that it delays.
 */
final class Readers implements AutoCloseable {
    private static final Duration LONGEST_RUN = Duration.ofMinutes(10);

    private final AsyncTable table;
    private final Dataset data;
    private final long intervalNanos;
    private final AtomicIntegerArray latencyMicros;
    private final Semaphore answered = new Semaphore(0);
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    private final Thread thread = new Thread(this::send, "readers");
    private final long startNanos;
    private volatile boolean closed;
    /** Written by the sending thread, and read once that has ended. */
    private int sent;

    private Readers(AsyncTable table, Dataset data, int perSecond) {
        this.table = table;
        this.data = data;
        this.intervalNanos = TimeUnit.SECONDS.toNanos(1) / perSecond;
        this.latencyMicros = new AtomicIntegerArray((int) LONGEST_RUN.toSeconds() * perSecond);
        this.startNanos = System.nanoTime();
    }

    static Readers start(AsyncTable table, Dataset data, int perSecond) {
        Readers readers = new Readers(table, data, perSecond);
        readers.thread.setDaemon(true);
        readers.thread.start();
        return readers;
    }

    long elapsedMillis() {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos);
    }

    /** Stops, and returns each read's latency. Fails if any read did, or gave a wrong value. */
    int[] finish() throws InterruptedException {
        close();
        thread.join();
        answered.acquire(sent);
        Throwable failed = failure.get();
        if (failed != null) {
            throw CommandException.of(failed);
        }
        return IntStream.range(0, sent).map(latencyMicros::get).toArray();
    }

    @Override
    public void close() {
        closed = true;
    }

    private void send() {
        SplittableRandom random = new SplittableRandom(0);
        for (; !closed && sent < latencyMicros.length(); sent++) {
            int read = sent;
            long due = startNanos + read * intervalNanos;
            for (long wait = due - System.nanoTime(); wait > 0; wait = due - System.nanoTime()) {
                LockSupport.parkNanos(wait);
            }
            int row = data.hotRow(random.nextInt(data.hotRows()));
            table.get(Dataset.key(row))
                    .thenAccept(value -> {
                        latencyMicros.set(read, (int) TimeUnit.NANOSECONDS.toMicros(System.nanoTime() - due));
                        if (!Arrays.equals(value.orElse(null), Dataset.value(row))) {
                            throw CommandException.failed("row " + row + " was read with a wrong value; report it");
                        }
                    })
                    .whenComplete((done, thrown) -> {
                        failure.compareAndSet(null, thrown);
                        answered.release();
                    });
        }
    }
}
