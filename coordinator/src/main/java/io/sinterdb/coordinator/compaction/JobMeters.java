package io.sinterdb.coordinator.compaction;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.sinterdb.proto.v1.CompactionTotals;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** The manager's metrics. Gauges are zero on a coordinator that does not lead; counters go on across its terms. */
final class JobMeters {
    /** What one term has counted so far. */
    record Reading(CompactionTotals totals, long setAside, int setAsideNow) {
        static final Reading NONE = new Reading(CompactionTotals.getDefaultInstance(), 0, 0);
    }

    private final MeterRegistry registry;
    private final Counter remote;
    private final Counter local;
    private final Counter setAside;
    private final MultiGauge wanted;
    private volatile Reading last = Reading.NONE;

    JobMeters(MeterRegistry registry) {
        this.registry = registry;
        remote = ended("remote");
        local = ended("local");
        setAside = ended("set-aside");
        wanted = MultiGauge.builder("sinter.compaction.servers.wanted")
                .description("Compaction servers that a pool should have")
                .register(registry);
        jobs("queued", reading -> reading.totals.getQueued());
        jobs("running", reading -> reading.totals.getRunning());
        jobs("set-aside", Reading::setAsideNow);
        Gauge.builder("sinter.compaction.backlog", () -> last.totals.getBacklogBytes())
                .description("Input that the jobs have yet to merge")
                .baseUnit("bytes")
                .register(registry);
        Gauge.builder("sinter.compaction.oldest.job", () -> last.totals.getOldestJobMillis() / 1000.0)
                .description("Age of the oldest job that has not been put off")
                .baseUnit("seconds")
                .register(registry);
    }

    synchronized void publish(Reading reading) {
        Reading before = last;
        last = reading;
        remote.increment(
                (double) Math.max(0, reading.totals.getCompletedRemote() - before.totals.getCompletedRemote()));
        local.increment((double) Math.max(0, reading.totals.getCompletedLocal() - before.totals.getCompletedLocal()));
        setAside.increment((double) Math.max(0, reading.setAside - before.setAside));
        if (!reading.totals.getWantedServersMap().equals(before.totals.getWantedServersMap())) {
            List<MultiGauge.Row<?>> rows = new ArrayList<>();
            reading.totals
                    .getWantedServersMap()
                    .forEach((pool, servers) -> rows.add(MultiGauge.Row.of(Tags.of("pool", pool), servers)));
            wanted.register(rows, true);
        }
    }

    private Counter ended(String outcome) {
        return Counter.builder("sinter.compaction.jobs.ended")
                .description("Jobs completed on compaction servers, completed on region servers, or set aside")
                .tag("outcome", outcome)
                .register(registry);
    }

    private void jobs(String state, ToDoubleFunction<Reading> count) {
        Gauge.builder("sinter.compaction.jobs", () -> count.applyAsDouble(last))
                .description("Jobs by state")
                .tag("state", state)
                .register(registry);
    }
}
