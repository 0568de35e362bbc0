package io.sinterdb.regionserver.region;

import java.time.Duration;

/** Pauses that double from one failure to the next. */
public record Backoff(Duration first, Duration longest) {
    /** For storage that is full or away: quick to notice that it is back. */
    public static final Backoff STORAGE = new Backoff(Duration.ofMillis(50), Duration.ofSeconds(1));

    /** Returns the pause after the given number of failures in a row. */
    public Duration after(int failures) {
        Duration pause = first.multipliedBy(1L << Math.min(Math.max(failures - 1, 0), 20));
        return pause.compareTo(longest) < 0 ? pause : longest;
    }
}
