package io.sinterdb.planner.model;

import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.planner.Planners;
import io.sinterdb.planner.PlanningInput;
import java.time.Duration;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Ranks the policies for a workload, by running each one's planner on a model of one region. */
public final class Advisor {
    private static final int ENTRIES_PER_FLUSH = 96;
    private static final int MAX_LIVE_FLUSHES = 200;
    private static final int MIN_LIVE_FLUSHES = 8;
    private static final int PASSES = 3;
    private static final double FALSE_POSITIVES = 0.01;
    private static final long START_MILLIS = Duration.ofDays(20_000).toMillis();

    /**
     * What a region sees.
     *
     * @param liveBytes the region's size after a full compaction
     * @param entryBytes a key and its value
     * @param rates requests a second
     */
    public record Description(Load load, long liveBytes, long entryBytes, PlanningInput.Workload rates) {}

    /**
     * What a policy would cost.
     *
     * @param runs that a read of one key may meet, on average
     * @param blocksPerSecond of merging and reading together, if nothing were cached
     */
    public record Forecast(
            String policy,
            double writeAmplification,
            double runs,
            double spaceAmplification,
            double peakExtraSpace,
            double blocksPerSecond) {}

    private Advisor() {}

    /**
     * Returns a forecast for each policy, best first: the least I/O among those within {@code maxSpace}, then the
     * rest. {@code fifo} is left out unless the data expires, since it would lose some.
     */
    public static List<Forecast> rank(Description description, Settings table, double maxSpace) {
        return Stream.of(PolicySettings.Name.values())
                .filter(name -> name != PolicySettings.Name.FIFO
                        || (description.load() == Load.TIME_SERIES
                                && table.get(PolicySettings.DELETE_DEADLINE).isEmpty()))
                .map(name -> forecast(description, table.with(PolicySettings.POLICY, ValueType.spell(name))))
                .sorted(Comparator.comparing((Forecast forecast) -> forecast.spaceAmplification() > maxSpace)
                        .thenComparingDouble(Forecast::blocksPerSecond))
                .toList();
    }

    /** Writes the live data three times over, and averages over the last of them. */
    public static Forecast forecast(Description description, Settings table) {
        long liveFlushes = Math.min(
                MAX_LIVE_FLUSHES,
                Math.max(MIN_LIVE_FLUSHES, description.liveBytes() / table.get(TableSettings.MEMTABLE_SIZE)));
        // Only ratios matter to a planner, so the model keeps them in units of its own.
        long flushBytes = 1 << 20;
        double filesPerFlush =
                (double) table.get(TableSettings.MEMTABLE_SIZE) / table.get(PolicySettings.TARGET_FILE_SIZE);
        long lifeMillis =
                table.get(TableSettings.TTL).orElse(Duration.ofDays(7)).toMillis();
        long flushMillis = description.load() == Load.TIME_SERIES ? Math.max(1, lifeMillis / liveFlushes) : 1_000;
        Settings scaled = table.with(TableSettings.MEMTABLE_SIZE, flushBytes + "B")
                .with(
                        PolicySettings.TARGET_FILE_SIZE,
                        (long) (flushBytes / Math.min(4, Math.max(0.01, filesPerFlush))) + "B")
                .with(TableSettings.BLOCK_SIZE, "4MiB")
                .with(PolicySettings.FIFO_MAX_SIZE, "1TiB")
                .with(PolicySettings.MAX_JOB_SIZE, "none")
                .with(PolicySettings.DELETE_DEADLINE, "none");
        ModelRegion region = new ModelRegion(Planners.of(scaled), flushBytes / ENTRIES_PER_FLUSH);
        double entriesPerBlock = Math.max(1, (double) table.get(TableSettings.BLOCK_SIZE) / description.entryBytes());
        PlanningInput.Workload rates = description.rates();
        PlanningInput.Workload scaledRates = new PlanningInput.Workload(
                rates.writes() / entriesPerBlock * 4 * ENTRIES_PER_FLUSH, rates.gets(), rates.scans());

        SplittableRandom random = new SplittableRandom(1);
        DoubleSummaryStatistics runs = new DoubleSummaryStatistics();
        DoubleSummaryStatistics space = new DoubleSummaryStatistics();
        for (long flush = 0; flush < PASSES * liveFlushes; flush++) {
            long now = START_MILLIS + flush * flushMillis;
            long expiry = description.load() == Load.TIME_SERIES ? now + lifeMillis : 0;
            region.flush(
                    LongStream.range(flush * ENTRIES_PER_FLUSH, (flush + 1) * ENTRIES_PER_FLUSH)
                            .mapToObj(write -> new ModelRegion.Entry(
                                    description.load().keyOf(write, liveFlushes * ENTRIES_PER_FLUSH, random),
                                    write + 1,
                                    now,
                                    expiry))
                            .toList(),
                    now);
            region.settle(now, scaledRates);
            if (flush < (PASSES - 1) * liveFlushes) {
                region.forgetPeak();
            } else if (flush % (liveFlushes / 40 * 2 + 1) == 0) {
                runs.accept(Planners.depthOf(region.files()));
                space.accept(region.spaceAmplification(now));
            }
        }
        double blocks = rates.writes() * region.writeAmplification() / entriesPerBlock
                + rates.gets() * (1 + FALSE_POSITIVES * (runs.getAverage() - 1))
                + rates.scans() * runs.getAverage();
        return new Forecast(
                table.text(PolicySettings.POLICY),
                region.writeAmplification(),
                runs.getAverage(),
                space.getAverage(),
                region.peakExtraSpace(),
                blocks);
    }
}
