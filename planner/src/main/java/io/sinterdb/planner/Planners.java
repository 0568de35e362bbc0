package io.sinterdb.planner;

import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.FileRef;
import java.util.Collection;
import java.util.function.Function;

/** Builds a table's planner. Each policy's name is a preset over one of a few algorithms. */
public final class Planners {
    private Planners() {}

    /** Throws {@link SettingException} for settings that conflict. */
    public static Planner of(Settings table) {
        requireAtMost(
                table, PolicySettings.MIN_RUNS, table.get(PolicySettings.MAX_RUNS), PolicySettings.MAX_RUNS.name());
        requireAtMost(
                table,
                PolicySettings.MIN_RUNS,
                table.get(PolicySettings.SLOWDOWN_RUNS),
                PolicySettings.SLOWDOWN_RUNS.name());
        requireAtMost(
                table,
                PolicySettings.SLOWDOWN_RUNS,
                table.get(PolicySettings.STOP_RUNS) - 1,
                "one less than " + PolicySettings.STOP_RUNS.name());
        return new TablePlanner(table, policyOf(table));
    }

    /** Returns the most files that hold any one key: what a read there may have to search. */
    public static int depthOf(Collection<FileRef> files) {
        return Overlaps.depth(files);
    }

    private static Policy policyOf(Settings table) {
        int ratio = sizeRatio(table);
        int minRuns = table.get(PolicySettings.MIN_RUNS);
        SizeTiers tiers = new SizeTiers(minRuns, table.get(PolicySettings.MAX_RUNS));
        long window = table.get(PolicySettings.WINDOW).toMillis();
        Function<LevelShape, Policy> levels = shape -> new Levels(draft -> shape, minRuns);
        return switch (table.get(PolicySettings.POLICY)) {
            case LEVELED -> levels.apply(new LevelShape(ratio, 1, 1));
            case LEVELED_N ->
                levels.apply(new LevelShape(
                        ratio, runs(table, PolicySettings.LEVELED_N_RUNS), runs(table, PolicySettings.LEVELED_N_RUNS)));
            case TIERED_LEVELED ->
                levels.apply(new LevelShape(ratio, ratio - 1, 1, table.get(PolicySettings.LEVELED_LEVELS)));
            case LAZY_LEVELED -> levels.apply(new LevelShape(ratio, ratio - 1, 1));
            case FLUID ->
                levels.apply(new LevelShape(
                        ratio,
                        runs(table, PolicySettings.FLUID_UPPER_RUNS),
                        runs(table, PolicySettings.FLUID_LAST_RUNS)));
            case ADAPTIVE -> new Levels(new AdaptiveShape(table), minRuns);
            case SIZE_TIERED, INCREMENTAL -> tiers;
            case UNIVERSAL -> {
                requireAtMost(
                        table, PolicySettings.UNIVERSAL_MIN_WIDTH, tiers.maxRuns(), PolicySettings.MAX_RUNS.name());
                yield new Universal(table);
            }
            case RATIO -> new Ratio(table, false);
            case EXPLORING -> new Ratio(table, true);
            case UNIFIED ->
                new Unified(table.get(PolicySettings.UNIFIED_SCALING), table.get(PolicySettings.UNIFIED_SHARDS));
            case GUARDED -> new Guarded(minRuns);
            case TIME_WINDOW -> new TimeWindows(tiers, window, 1);
            case DATE_TIERED -> new TimeWindows(tiers, window, table.get(PolicySettings.WINDOWS_PER_TIER));
            case FIFO -> {
                if (table.get(PolicySettings.DELETE_DEADLINE).isPresent()) {
                    throw new SettingException(
                            "fifo never rewrites a file, so it cannot meet delete.deadline; choose another compaction.policy, or set delete.deadline=none");
                }
                yield new Fifo(table.get(PolicySettings.FIFO_MAX_SIZE));
            }
        };
    }

    /** A tiered level sinks whole, so it rewrites T times its size below: a small T suits it. */
    private static int sizeRatio(Settings table) {
        PolicySettings.Name name = table.get(PolicySettings.POLICY);
        return table.get(PolicySettings.SIZE_RATIO)
                .orElse((name == PolicySettings.Name.LEVELED || name == PolicySettings.Name.LEVELED_N) ? 10 : 4);
    }

    /** A level of T runs would be as large as the next. */
    private static int runs(Settings table, Setting<Integer> setting) {
        requireAtMost(table, setting, sizeRatio(table) - 1, "one less than " + PolicySettings.SIZE_RATIO.name());
        return table.get(setting);
    }

    private static void requireAtMost(Settings table, Setting<Integer> setting, int most, String limit) {
        if (table.get(setting) > most) {
            throw new SettingException(setting.name() + " is " + table.get(setting) + ", but may be at most " + most
                    + ", which is " + limit + "; change one of the two");
        }
    }
}
