package io.sinterdb.coordinator.dashboard;

import com.google.common.collect.EvictingQueue;
import io.sinterdb.proto.internal.DashboardView.Sample;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.proto.internal.ServerCounters;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.function.DoubleConsumer;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/** Turns the servers' running counters into the cluster's recent rates. Thread-safe. */
final class History {
    private static final int MAX_SAMPLES = 300;
    private static final long MIN_INTERVAL_MILLIS = 900;

    private final Queue<Sample> samples = EvictingQueue.create(MAX_SAMPLES);
    private Map<String, ServerCounters> last = Map.of();
    private long lastTime;

    synchronized void record(long time, List<NodeReport> reports, long jobBytes) {
        if (Math.abs(time - lastTime) < MIN_INTERVAL_MILLIS) {
            return;
        }
        if (lastTime != 0 && time > lastTime) {
            samples.add(sample(time, reports).setJobBytes(jobBytes).build());
        }
        lastTime = time;
        last = reports.stream()
                .collect(Collectors.toMap(History::idOf, NodeReport::getCounters, (first, second) -> second));
    }

    synchronized List<Sample> samples() {
        return List.copyOf(samples);
    }

    private Sample.Builder sample(long time, List<NodeReport> reports) {
        double seconds = (time - lastTime) / 1e3;
        long reads = growth(reports, ServerCounters::getReads);
        long writes = growth(reports, ServerCounters::getWrites);
        long hits = growth(reports, ServerCounters::getCacheHits);
        Sample.Builder sample = Sample.newBuilder()
                .setTime(time)
                .setReadsPerSecond(reads / seconds)
                .setWritesPerSecond(writes / seconds)
                .setStall(growth(reports, ServerCounters::getStallNanos) / 1e9 / seconds)
                .setRefusedPerSecond(growth(reports, ServerCounters::getRefusedWrites) / seconds)
                .setPendingBytes(reports.stream()
                        .flatMap(report -> report.getRegionsList().stream())
                        .mapToLong(RegionReport::getPendingBytes)
                        .sum());
        ratio(hits, hits + growth(reports, ServerCounters::getCacheMisses), sample::setHitRate);
        ratio(growth(reports, ServerCounters::getReadNanos), reads, sample::setMeanReadNanos);
        ratio(growth(reports, ServerCounters::getWriteNanos), writes, sample::setMeanWriteNanos);
        return sample;
    }

    /** Counts only servers that answered both times, so that one which comes or goes makes no spike. */
    private long growth(List<NodeReport> reports, ToLongFunction<ServerCounters> counter) {
        long growth = 0;
        for (NodeReport report : reports) {
            ServerCounters before = last.getOrDefault(idOf(report), report.getCounters());
            growth += Math.max(0, counter.applyAsLong(report.getCounters()) - counter.applyAsLong(before));
        }
        return growth;
    }

    private static void ratio(long part, long whole, DoubleConsumer field) {
        if (whole > 0) {
            field.accept((double) part / whole);
        }
    }

    private static String idOf(NodeReport report) {
        return report.getMember().getId();
    }
}
