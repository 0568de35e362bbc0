package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.settings.RateLimit;
import java.util.HashMap;
import java.util.Map;

/** Divides the cluster's and the tables' rate limits among the merges under way, by urgency. */
final class RateShares {
    /** A smaller change is not worth waking every server for. */
    private static final double TOLERANCE = 0.03;

    private final RateLimit cluster;
    private final AutoRate auto;
    private final Map<JobId, Long> byJob = new HashMap<>();
    private final Map<String, Long> byTable = new HashMap<>();
    private long total;

    RateShares(RateLimit cluster, AutoRate auto) {
        this.cluster = cluster;
        this.auto = auto;
    }

    static boolean differ(long rate, long other) {
        return Math.abs(rate - other) > TOLERANCE * Math.max(rate, other);
    }

    void update(TrackedJob job) {
        long change = weight(job) * job.merges() - byJob.getOrDefault(job.id, 0L);
        if (change != 0) {
            byJob.merge(job.id, change, (a, b) -> a + b == 0 ? null : a + b);
            byTable.merge(job.table, change, (a, b) -> a + b == 0 ? null : a + b);
            total += change;
        }
    }

    /** Returns the bytes a second that each merge of the job may write, or zero for no limit. */
    long rateOf(TrackedJob job) {
        RateLimit table = job.rules.rateLimit();
        long fixed = lower(
                share(cluster, weight(job), total), share(table, weight(job), byTable.getOrDefault(job.table, 0L)));
        // A stall would hurt clients more than the merge that prevents it.
        return (cluster.auto() || table.auto()) && !job.isUrgent() ? lower(fixed, auto.rateOfEachMerge()) : fixed;
    }

    private static long weight(TrackedJob job) {
        return switch (job.urgency()) {
            case URGENCY_URGENT -> 8;
            case URGENCY_NORMAL -> 2;
            default -> 1;
        };
    }

    private static long share(RateLimit limit, long weight, long ofWeights) {
        long rate = limit.bytesPerSecond();
        return rate == 0 ? 0 : Math.max(1, rate * weight / Math.max(weight, ofWeights));
    }

    private static long lower(long a, long b) {
        return a == 0 || b == 0 ? a + b : Math.min(a, b);
    }
}
