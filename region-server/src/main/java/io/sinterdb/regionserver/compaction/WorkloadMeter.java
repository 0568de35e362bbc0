package io.sinterdb.regionserver.compaction;

import io.sinterdb.planner.PlanningInput;
import io.sinterdb.regionserver.region.Load;
import java.util.concurrent.TimeUnit;

/** Averages a region's request rates over about a minute. */
final class WorkloadMeter {
    private static final double WINDOW_SECONDS = 60;

    private final Load load;
    private PlanningInput.Workload average = PlanningInput.Workload.IDLE;
    private long lastNanos;
    private long lastWriteNanos;
    private long writes;
    private long gets;
    private long scans;

    WorkloadMeter(Load load, long nowNanos) {
        this.load = load;
        this.lastNanos = nowNanos;
        this.lastWriteNanos = nowNanos;
    }

    PlanningInput.Workload sample(long nowNanos) {
        double kept = Math.exp((lastNanos - nowNanos) / 1e9 / WINDOW_SECONDS);
        long newWrites = load.writes() - writes;
        long newGets = load.gets() - gets;
        long newScans = load.scans() - scans;
        average = new PlanningInput.Workload(
                average.writes() * kept + newWrites / WINDOW_SECONDS,
                average.gets() * kept + newGets / WINDOW_SECONDS,
                average.scans() * kept + newScans / WINDOW_SECONDS);
        writes += newWrites;
        gets += newGets;
        scans += newScans;
        lastNanos = nowNanos;
        lastWriteNanos = newWrites > 0 ? nowNanos : lastWriteNanos;
        return average;
    }

    /** The time without a write, as of the last sample. */
    long idleMillis() {
        return TimeUnit.NANOSECONDS.toMillis(lastNanos - lastWriteNanos);
    }
}
