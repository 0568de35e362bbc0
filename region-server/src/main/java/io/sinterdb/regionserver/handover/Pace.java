package io.sinterdb.regionserver.handover;

import com.google.common.collect.Comparators;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.regionserver.cache.WarmingShare;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;

/**
 * How fast one handover goes. It starts at leisure: it lets reads go first, and keeps within the server's
 * {@link WarmingShare}. Once something waits for it, or a quarter of its deadline has gone, only its rate limits it,
 * since a handover that is cut short costs reads more than one that hurries.
 */
final class Pace {
    private final Environment environment;
    private final WarmingShare share;
    private final long bytesPerSecond;
    private final AtomicLong workNanos = new AtomicLong();
    private volatile long leisureEnds;
    private volatile boolean besideReads = true;

    Pace(Environment environment, WarmingShare share, Settings settings) {
        this.environment = environment;
        this.share = share;
        this.bytesPerSecond = settings.get(TableSettings.HANDOVER_RATE);
        this.leisureEnds = environment.nanoTime()
                + settings.get(TableSettings.HANDOVER_DEADLINE).toNanos() / 4;
    }

    void hurry() {
        leisureEnds = environment.nanoTime();
    }

    /** Counts the processor time of {@code work} toward the next pause. Waiting for storage is free. */
    <T> Callable<T> metered(Callable<T> work) {
        return () -> {
            long before = environment.threadCpuNanos();
            T result = work.call();
            workNanos.addAndGet(environment.threadCpuNanos() - before);
            return result;
        };
    }

    /** Without this, a read that wakes on the same processor waits for the scheduler's tick, some milliseconds away. */
    @SuppressWarnings("ThreadPriorityCheck") // Only latency rests on it.
    void giveWay() {
        if (besideReads && !leisureLeft().isZero()) {
            Thread.yield();
        }
    }

    /** The time from the end of a step that warmed {@code bytes} to the start of the next. */
    Duration pauseAfter(long bytes) {
        Duration work = Duration.ofNanos(workNanos.getAndSet(0));
        Duration leisure = leisureLeft();
        Duration rest = leisure.isZero() ? Duration.ZERO : share.restAfter(work, leisure);
        besideReads = !rest.isZero();
        return Comparators.max(rest, Duration.ofNanos((long) (1e9 * bytes / bytesPerSecond)));
    }

    private Duration leisureLeft() {
        return Duration.ofNanos(Math.max(0, leisureEnds - environment.nanoTime()));
    }
}
