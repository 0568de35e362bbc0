package io.sinterdb.common.settings;

import com.google.common.base.Splitter;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** What a table merges, and when. */
public final class PolicySettings {
    /** The compaction policies. */
    public enum Name {
        LEVELED,
        LEVELED_N,
        TIERED_LEVELED,
        LAZY_LEVELED,
        FLUID,
        ADAPTIVE,
        SIZE_TIERED,
        INCREMENTAL,
        UNIVERSAL,
        RATIO,
        EXPLORING,
        UNIFIED,
        GUARDED,
        TIME_WINDOW,
        DATE_TIERED,
        FIFO
    }

    /** What {@code universal} compares the next run with. */
    public enum StopStyle {
        TOTAL_SIZE,
        SIMILAR_SIZE
    }

    private static final ValueType<Integer> RUNS = ValueType.integer(2, 1024);

    public static final Setting<Name> POLICY = Setting.table(
            "compaction.policy", ValueType.choice(Name.class), "leveled", "Which files are merged, and when.");
    public static final Setting<Boolean> AUTO = Setting.table(
            "compaction.auto",
            ValueType.FLAG,
            "true",
            "Whether the policy starts compactions. If false, only those asked for by hand or by delete.deadline run.");
    public static final Setting<Long> TARGET_FILE_SIZE = Setting.table(
            "file.target-size",
            ValueType.size("256B", "4GiB"),
            "64MiB",
            "Size at which a compaction starts a new file.");
    public static final Setting<Double> TARGET_GROWTH = Setting.table(
            "file.target-growth",
            ValueType.decimal(1, 10),
            "1",
            "Factor by which file.target-size grows with each level or tier after the first.");
    public static final Setting<Optional<List<TableSettings.Codec>>> COMPRESSION_BY_LEVEL = Setting.table(
            "compression.by-level",
            listOf(ValueType.choice(TableSettings.Codec.class)).or("same"),
            "same",
            "Codecs for flushes and then for each level or tier in use. The last serves the rest.");
    public static final Setting<Optional<Long>> MAX_JOB_SIZE = Setting.table(
            "compaction.max-job-size",
            ValueType.SIZE.or("none"),
            "none",
            "Most input bytes in a job that a policy or trigger starts. The least job that makes progress may be larger.");
    public static final Setting<Optional<Duration>> DELETE_DEADLINE = Setting.table(
            "delete.deadline",
            ValueType.DURATION.or("none"),
            "none",
            "Time within which deleted and expired data leaves storage.");
    public static final Setting<Integer> SLOWDOWN_RUNS =
            Setting.table("stall.slowdown-runs", RUNS, "20", "Level-0 runs above which a region's writes slow down.");
    public static final Setting<Integer> STOP_RUNS =
            Setting.table("stall.stop-runs", RUNS, "40", "Level-0 runs at which a region's writes stop.");

    public static final Setting<Optional<Double>> TOMBSTONE_SHARE = Setting.table(
            "trigger.tombstone-share",
            ValueType.decimal(0.001, 1).or("none"),
            "0.15",
            "Share of a merge's input that tombstones must free for it to start.");
    public static final Setting<Optional<Double>> EXPIRED_SHARE = Setting.table(
            "trigger.expired-share",
            ValueType.decimal(0.001, 1).or("none"),
            "0.25",
            "Share of a merge's input that must have expired for it to start.");
    public static final Setting<Optional<Long>> BYTES_PER_SEEK = Setting.table(
            "trigger.bytes-per-seek",
            ValueType.SIZE.or("none"),
            "4KiB",
            "Bytes of merging that one wasted seek pays for.");
    public static final Setting<Optional<Duration>> FILE_AGE = Setting.table(
            "trigger.file-age",
            ValueType.DURATION.or("none"),
            "30d",
            "Age at which a file is rewritten, so that filters and codecs reach all data.");

    public static final Setting<Integer> MIN_RUNS = Setting.table(
            "merge.min-runs",
            RUNS,
            "4",
            "Runs that start a merge: in level 0, in a tier, under a guard, or in all for universal.");
    public static final Setting<Integer> MAX_RUNS =
            Setting.table("merge.max-runs", RUNS, "32", "Most runs that a tiered or windowed policy merges at once.");
    public static final Setting<Optional<Integer>> SIZE_RATIO = Setting.table(
            "level.size-ratio",
            ValueType.integer(2, 100).or("auto"),
            "auto",
            "How much larger each level is than the one above: T. Auto is 10 for leveled and leveled-n, and 4 for the policies that tier.");
    public static final Setting<Integer> LEVELED_N_RUNS =
            Setting.table("leveled-n.runs", ValueType.integer(1, 99), "2", "Runs in each level of leveled-n.");
    public static final Setting<Integer> LEVELED_LEVELS = Setting.table(
            "tiered-leveled.leveled-levels",
            ValueType.integer(1, 5),
            "2",
            "How many of the last levels tiered-leveled keeps as one run each.");
    public static final Setting<Integer> FLUID_UPPER_RUNS =
            Setting.table("fluid.upper-runs", ValueType.integer(1, 99), "2", "Runs in each upper level of fluid: K.");
    public static final Setting<Integer> FLUID_LAST_RUNS =
            Setting.table("fluid.last-runs", ValueType.integer(1, 99), "1", "Runs in the last level of fluid: Z.");
    public static final Setting<Duration> ADAPTIVE_DWELL =
            Setting.table("adaptive.dwell", ValueType.DURATION, "10m", "Least time for which adaptive keeps a shape.");
    public static final Setting<Integer> UNIVERSAL_SIZE_RATIO = Setting.table(
            "universal.size-ratio",
            ValueType.integer(0, 1000),
            "1",
            "Percent by which a run may exceed what it is compared with and still join the merge.");
    public static final Setting<Integer> UNIVERSAL_MIN_WIDTH =
            Setting.table("universal.min-width", RUNS, "2", "Fewest runs that universal merges for their sizes.");
    public static final Setting<StopStyle> UNIVERSAL_STOP_STYLE = Setting.table(
            "universal.stop-style",
            ValueType.choice(StopStyle.class),
            "total-size",
            "Whether a run is compared with all the runs chosen so far, or with the last of them.");
    public static final Setting<Integer> UNIVERSAL_MAX_EXTRA_SPACE = Setting.table(
            "universal.max-extra-space",
            ValueType.integer(1, 10_000),
            "200",
            "Percent of the oldest run's size that the newer runs may take before all are merged.");
    public static final Setting<Integer> UNIVERSAL_COMPRESSED_SHARE = Setting.table(
            "universal.compressed-share",
            ValueType.integer(0, 100),
            "100",
            "Percent of the data, oldest first, that merges compress.");
    public static final Setting<Double> RATIO = Setting.table(
            "ratio.factor",
            ValueType.decimal(0.1, 100),
            "1.2",
            "For ratio and exploring: no chosen run exceeds this times the rest.");
    public static final Setting<Optional<Duration>> MAJOR_PERIOD = Setting.table(
            "ratio.major-period",
            ValueType.DURATION.or("none"),
            "7d",
            "For ratio and exploring: time between merges of everything.");
    public static final Setting<Double> MAJOR_JITTER = Setting.table(
            "ratio.major-jitter",
            ValueType.decimal(0, 1),
            "0.5",
            "Share of ratio.major-period by which regions differ, so that they do not all merge at once.");
    public static final Setting<List<Integer>> UNIFIED_SCALING = Setting.table(
            "unified.scaling",
            listOf(ValueType.integer(-30, 30)),
            "2",
            "A number w for each level, the last serving the rest. The fanout is 2 + |w|; a level is tiered above 0, and leveled below.");
    public static final Setting<Integer> UNIFIED_SHARDS = Setting.table(
            "unified.shards", ValueType.integer(1, 256), "4", "Parts of a region that unified compacts side by side.");
    public static final Setting<Duration> WINDOW = Setting.table(
            "window.size",
            ValueType.DURATION,
            "1d",
            "Span of write time in a window of time-window, and in the newest of date-tiered.");
    public static final Setting<Integer> WINDOWS_PER_TIER = Setting.table(
            "window.per-tier", ValueType.integer(2, 64), "4", "Windows of date-tiered that make one of the next size.");
    public static final Setting<Long> FIFO_MAX_SIZE = Setting.table(
            "fifo.max-size", ValueType.SIZE, "1GiB", "File bytes in a region above which fifo drops the oldest files.");

    private PolicySettings() {}

    private static <T> ValueType<List<T>> listOf(ValueType<T> item) {
        return new ValueType<>(
                "a list with commas between, each " + item.description(),
                text -> Splitter.on(',').splitToStream(text).map(item.parser()).toList());
    }
}
