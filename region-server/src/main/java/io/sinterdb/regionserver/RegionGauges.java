package io.sinterdb.regionserver;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.regionserver.cache.BlockCache;
import io.sinterdb.regionserver.region.Resources;
import java.util.List;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/** Publishes a region server's present state, summed over its regions so that the series stay few. */
final class RegionGauges {
    private final MeterRegistry meters;
    private final Supplier<List<RegionReport>> reports;

    private RegionGauges(MeterRegistry meters, Supplier<List<RegionReport>> reports) {
        this.meters = meters;
        this.reports = reports;
    }

    static void register(MeterRegistry meters, Resources resources, Supplier<List<RegionReport>> reports) {
        BlockCache cache = resources.openFiles().cache();
        RegionGauges gauges = new RegionGauges(meters, reports);
        gauges.add("cache.used.bytes", "Blocks, indexes and filters in memory", cache::usedBytes);
        gauges.add("cache.capacity.bytes", "The cache's bound", cache::capacityBytes);
        gauges.add("memtable.used.bytes", "Memory in memtables", resources.budget()::usedBytes);
        gauges.add("memtable.capacity.bytes", "The memtables' bound", resources.budget()::limitBytes);
        gauges.add("regions", "Regions open here", () -> gauges.sum(region -> 1));
        gauges.add(
                "regions.stalled",
                "Regions whose writes are slowed or stopped",
                () -> gauges.sum(region -> region.getStall().isEmpty() ? 0 : 1));
        gauges.add(
                "regions.troubled",
                "Regions with damage or failing upkeep",
                () -> gauges.sum(region -> region.getProblem().isEmpty() ? 0 : 1));
        gauges.add("file.bytes", "Live file bytes", () -> gauges.sum(RegionReport::getFileBytes));
        gauges.add(
                "pending.bytes",
                "Bytes that planners still mean to merge",
                () -> gauges.sum(RegionReport::getPendingBytes));
        gauges.add("handovers", "Handovers under way", () -> gauges.sum(RegionReport::getHandoversCount));
        gauges.add(
                "level0.files",
                "Level-0 files of the region that has most",
                () -> gauges.max(RegionGauges::levelZeroFiles));
        gauges.add(
                "read.amplification",
                "Sorted runs of the region that has most",
                () -> gauges.max(RegionReport::getRunsCount));
        gauges.add(
                "write.amplification",
                "File bytes written over bytes flushed",
                () -> 1
                        + gauges.sum(RegionReport::getCompactedBytes)
                                / Math.max(1, gauges.sum(RegionReport::getFlushedBytes)));
    }

    private void add(String name, String description, DoubleSupplier value) {
        Gauge.builder("sinter." + name, value::getAsDouble)
                .description(description)
                .register(meters);
    }

    private double sum(ToDoubleFunction<RegionReport> figure) {
        return reports.get().stream().mapToDouble(figure).sum();
    }

    private double max(ToDoubleFunction<RegionReport> figure) {
        return reports.get().stream().mapToDouble(figure).max().orElse(0);
    }

    private static double levelZeroFiles(RegionReport region) {
        return region.getRunsList().stream()
                .filter(run -> run.getLevel() == 0)
                .mapToInt(RegionReport.Run::getFiles)
                .sum();
    }
}
