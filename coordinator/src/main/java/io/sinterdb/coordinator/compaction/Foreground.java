package io.sinterdb.coordinator.compaction;

import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.SchedulerMemory;
import io.sinterdb.proto.internal.ServerCounters;
import io.sinterdb.proto.internal.Urgency;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** What clients are asking of the cluster, as region servers report it, and when optional work should keep out. */
final class Foreground {

    private static final long STALE_MILLIS = 10_000;

    private record Reading(long time, ServerCounters counters, Map<String, Double> requestRates) {}

    final AutoRate autoRate = new AutoRate();

    private final Clock clock;
    /** Zero if no curves are learned. */
    private final long periodMillis;

    private final Map<String, Reading> byServer = new TreeMap<>();
    private final Map<String, LoadCurve> curves = new TreeMap<>();
    private final Map<String, Long> lastSeen = new HashMap<>();

    Foreground(Clock clock, Optional<Duration> period) {
        this.clock = clock;
        this.periodMillis = period.map(Duration::toMillis).orElse(0L);
    }

    void observe(NodeReport report, Map<String, Double> requestRates) {
        String server = report.getMember().getId();
        Reading last = byServer.get(server);
        if (last != null) {
            autoRate.observe(last.counters, report.getCounters());
        }
        // It takes two reports to make a rate.
        byServer.put(server, new Reading(clock.now(), report.getCounters(), last == null ? Map.of() : requestRates));
    }

    void timePassed(long millis, boolean merging) {
        long now = clock.now();
        autoRate.timePassed(millis, merging);
        byServer.values().removeIf(reading -> now - reading.time > STALE_MILLIS);
        if (periodMillis == 0) {
            return;
        }
        Map<String, Double> rates = new TreeMap<>();
        for (Reading reading : byServer.values()) {
            reading.requestRates.forEach((table, rate) -> rates.merge(table, rate, Double::sum));
        }
        rates.forEach((table, rate) -> curve(table).sample(clock.wallTime(), rate));
        lastSeen.values().removeIf(time -> now - time > periodMillis + STALE_MILLIS);
        curves.keySet().retainAll(lastSeen.keySet());
    }

    /** Whether the job should wait for a quieter time. A learned curve puts none off for longer than its period. */
    boolean defers(TrackedJob job) {
        if (job.urgency() != Urgency.URGENCY_OPTIONAL) {
            return false;
        }
        LoadCurve curve = curves.get(job.table);
        return job.rules
                .quietHours()
                .map(hours -> !hours.contains(clock.wallTime()))
                .orElse(curve != null && curve.isAtPeak() && clock.now() - job.offered < periodMillis);
    }

    void save(SchedulerMemory.Builder memory) {
        curves.forEach((table, curve) -> memory.addCurves(curve.save(table)));
    }

    void restore(SchedulerMemory memory) {
        if (periodMillis > 0) {
            memory.getCurvesList().forEach(saved -> curve(saved.getTable()).restore(saved));
        }
    }

    private LoadCurve curve(String table) {
        lastSeen.put(table, clock.now());
        return curves.computeIfAbsent(table, name -> new LoadCurve(periodMillis));
    }
}
