package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.settings.RateLimit;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * How many servers a pool wants: enough to keep a quarter of its slots free, and to clear its backlog within the
 * catch-up time, but no more than its jobs could use. Jobs that region servers merge for want of a server count too,
 * which is how a pool comes back from zero.
 */
final class Demand {
    private static final double TARGET_USE = 0.75;
    /** The speed of one slot, until one has been measured. */
    private static final double USUAL_BYTES_PER_MILLI = (32 << 20) / 1000.0;
    /** The least share of a rate limit that is worth a slot of its own. */
    private static final double BYTES_PER_SECOND_AND_SLOT = 16 << 20;
    /** Averages approach a whole number of slots from above without reaching it. */
    private static final double SLACK = 0.05;

    private final long catchUpMillis;
    private final double mostSlots;
    private double busySlots;
    private double usableSlots;
    private double slotsPerServer = 1;
    private double mergedBytes;
    private double mergeMillis;
    private long backlogBytes;
    private long idleMillis;

    Demand(long catchUpMillis, RateLimit clusterLimit) {
        this.catchUpMillis = catchUpMillis;
        this.mostSlots = slotsFedBy(clusterLimit);
        this.idleMillis = catchUpMillis;
    }

    /** Notes that there is work, which may be over before the next sample. */
    void jobOffered() {
        idleMillis = 0;
    }

    void sliceMerged(long bytes, long millis) {
        mergedBytes = 0.9 * mergedBytes + bytes;
        mergeMillis = 0.9 * mergeMillis + Math.max(1, millis);
    }

    /** Takes the jobs that could use the pool now. */
    void sample(Pool pool, List<TrackedJob> jobs, long elapsedMillis) {
        double weight = 1 - Math.exp(-3.0 * elapsedMillis / catchUpMillis);
        busySlots += weight * (jobs.stream().mapToInt(TrackedJob::merges).sum() - busySlots);
        usableSlots += weight * (slotsUsableBy(jobs) - usableSlots);
        backlogBytes = jobs.stream().mapToLong(job -> job.coverage.bytesLeft()).sum();
        idleMillis = jobs.isEmpty() ? idleMillis + elapsedMillis : 0;
        if (pool.slots() > 0) {
            slotsPerServer = Math.max(1, (double) pool.slots() / pool.servers());
        }
    }

    long backlogBytes() {
        return backlogBytes;
    }

    int wantedServers() {
        if (idleMillis >= catchUpMillis) {
            return 0;
        }
        double speed = mergedBytes > 0 ? mergedBytes / mergeMillis : USUAL_BYTES_PER_MILLI;
        double needed = Math.max(busySlots / TARGET_USE, backlogBytes / speed / catchUpMillis);
        double slots = Math.min(needed, Math.min(usableSlots, mostSlots));
        return (int) Math.max(1, Math.ceil(slots / slotsPerServer - SLACK));
    }

    private static double slotsUsableBy(List<TrackedJob> jobs) {
        Map<String, Double> byTable = new TreeMap<>();
        for (TrackedJob job : jobs) {
            double slots = byTable.getOrDefault(job.table, 0.0) + job.coverage.parallelism();
            byTable.put(job.table, Math.min(slots, slotsFedBy(job.rules.rateLimit())));
        }
        return byTable.values().stream().mapToDouble(Double::doubleValue).sum();
    }

    private static double slotsFedBy(RateLimit limit) {
        long rate = limit.bytesPerSecond();
        return rate == 0 ? Double.MAX_VALUE : Math.ceil(rate / BYTES_PER_SECOND_AND_SLOT);
    }
}
