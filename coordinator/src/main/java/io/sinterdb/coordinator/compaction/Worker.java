package io.sinterdb.coordinator.compaction;

import io.sinterdb.proto.internal.PullRequest;
import java.util.LinkedHashMap;
import java.util.Map;

/** A compaction server, as the manager knows it. */
final class Worker {
    final String id;
    final Pool pool;
    final Map<Long, Attempt> attempts = new LinkedHashMap<>();

    long lastHeard;
    /** Its latest request. Until it has sent one, it is only known to be a member. */
    PullRequest request = PullRequest.getDefaultInstance();
    /** Attempts that it began under an earlier leader, of jobs that no owner has offered yet. */
    int strays;

    Worker(String id, Pool pool, long now) {
        this.id = id;
        this.pool = pool;
        this.lastHeard = now;
    }

    boolean hasReported() {
        return !request.getServer().isEmpty();
    }

    /** Whether a job may count on it. One that has just joined is given a lease's time to report. */
    boolean isUsable() {
        return slots() > 0 || !hasReported();
    }

    int slots() {
        return request.getSlots();
    }

    int load() {
        return attempts.size() + strays;
    }
}
