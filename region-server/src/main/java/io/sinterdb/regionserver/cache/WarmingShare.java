package io.sinterdb.regionserver.cache;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.regionserver.metrics.Counters;
import java.time.Duration;

/** Holds a server's handovers, between them, to a small share of its processors for as long as clients read. */
public final class WarmingShare {
    /** Small, because queues lengthen faster than load grows. */
    private static final double SHARE = 1.0 / 32;

    private final Environment environment;
    private final Counters counters;
    private final int processors;

    @GuardedBy("this")
    private long paidUntil;

    @GuardedBy("this")
    private long blocksRead;

    public WarmingShare(Environment environment, Counters counters, int processors) {
        this.environment = environment;
        this.counters = counters;
        this.processors = processors;
        this.paidUntil = environment.nanoTime();
    }

    /** Takes the processor time of a step, and returns the rest that pays for it, up to {@code longest}. */
    public synchronized Duration restAfter(Duration work, Duration longest) {
        long readBefore = blocksRead;
        blocksRead = counters.cacheHits.sum() + counters.cacheMisses.sum();
        if (blocksRead == readBefore) {
            return Duration.ZERO;
        }
        long now = environment.nanoTime();
        long owed = Math.max(0, paidUntil - now) + (long) (work.toNanos() / (SHARE * processors));
        long rest = Math.min(owed, longest.toNanos());
        paidUntil = now + rest;
        return Duration.ofNanos(rest);
    }
}
