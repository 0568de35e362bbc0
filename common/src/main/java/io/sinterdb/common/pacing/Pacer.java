package io.sinterdb.common.pacing;

import io.sinterdb.common.runtime.Environment;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Holds step-wise work to a rate that may change at any time. Each step is paid for after it is done, so its size
 * need not be known. One thread at a time may use it.
 */
public final class Pacer {
    /** Short, so that a new rate takes effect soon. */
    private static final long LONGEST_WAIT_NANOS = 100_000_000;
    /** Time lost to a slow sync or a late timer is made up for, to this much. */
    private static final long MOST_CREDIT_NANOS = 500_000_000;

    private final LongSupplier nanoTime;
    private double bytesPerNano;
    private double debt;
    private long settled;

    /** Starts with no limit. */
    public Pacer(Environment environment) {
        this(environment::nanoTime);
    }

    Pacer(LongSupplier nanoTime) {
        this.nanoTime = nanoTime;
        this.settled = nanoTime.getAsLong();
    }

    /** Zero sets no limit. */
    public void setRate(long bytesPerSecond) {
        settle();
        bytesPerNano = bytesPerSecond / 1e9;
    }

    public void spend(long bytes) {
        debt += bytes;
    }

    /** Returns zero if the next step may begin, and otherwise how long to wait before asking again. */
    public Duration delay() {
        settle();
        return debt <= 0
                ? Duration.ZERO
                : Duration.ofNanos((long) Math.min(LONGEST_WAIT_NANOS, debt / bytesPerNano + 1));
    }

    private void settle() {
        long now = nanoTime.getAsLong();
        debt = bytesPerNano == 0
                ? 0
                : Math.max(debt - (now - settled) * bytesPerNano, -MOST_CREDIT_NANOS * bytesPerNano);
        settled = now;
    }
}
