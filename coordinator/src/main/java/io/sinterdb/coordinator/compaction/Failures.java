package io.sinterdb.coordinator.compaction;

import java.util.HashSet;
import java.util.Set;

/** A job's failures since it last made progress. Slices that fail side by side count as one. */
final class Failures {
    private static final int LIMIT = 4;

    private final long firstPauseMillis;
    private final Set<String> servers = new HashSet<>();
    private int count;
    private long retryAt = Long.MIN_VALUE;
    private String cause = "";

    Failures(long firstPauseMillis) {
        this.firstPauseMillis = firstPauseMillis;
    }

    void record(String server, String failure, long attemptStarted, long now) {
        if (areTooMany()) {
            return;
        }
        servers.add(server);
        cause = server + ": " + failure;
        if (count == 0 || attemptStarted >= retryAt) {
            retryAt = now + (firstPauseMillis << count++);
        }
    }

    /** The servers stay on record, since one that failed a slice is a poor choice for the next. */
    void forgive() {
        if (!areTooMany()) {
            count = 0;
        }
    }

    boolean areTooMany() {
        return count >= LIMIT;
    }

    boolean isBackingOff(long now) {
        return now < retryAt;
    }

    Set<String> servers() {
        return servers;
    }

    String cause() {
        return cause;
    }
}
