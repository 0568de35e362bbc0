package io.sinterdb.common.settings;

import java.time.Duration;
import java.util.Optional;

/** Where and how fast merges run. */
public final class CompactionSettings {
    /** Who merges. */
    public enum Mode {
        AUTO,
        REMOTE,
        LOCAL
    }

    public static final Setting<Mode> MODE = Setting.table(
            "compaction.mode",
            ValueType.choice(Mode.class),
            "auto",
            "Who merges: compaction servers, the region server, or compaction servers unless none can in time.");
    public static final Setting<String> POOL = Setting.table(
            "compaction.pool",
            ValueType.TEXT,
            "default",
            "On a table, the pool that merges it. On a compaction server, the pool that it joins.");
    public static final Setting<String> FILTER = Setting.table(
            "compaction.filter",
            ValueType.TEXT,
            "",
            "Name of a compaction filter that keeps, drops or rewrites values as they are merged.");
    public static final Setting<Long> READ_AHEAD = Setting.table(
            "compaction.read-ahead",
            ValueType.size("4KiB", "64MiB"),
            "1MiB",
            "Most bytes that a merge reads from an input at a time.");
    public static final Setting<RateLimit> RATE_LIMIT = Setting.table(
            "compaction.rate-limit",
            RateLimit.TYPE,
            "none",
            "File bytes a second that merges may write: on the coordinator, across the cluster; on a table, for that table. With auto, merges slow down when they slow requests.");
    public static final Setting<Optional<QuietHours>> QUIET_HOURS = Setting.table(
            "compaction.quiet-hours",
            QuietHours.TYPE.or("none"),
            "none",
            "Times of day to which optional compactions are put off. With none, they follow the table's learned load.");
    public static final Setting<Optional<Duration>> LOAD_PERIOD = Setting.server(
            "compaction.load-period",
            ValueType.DURATION.or("off"),
            "24h",
            "Period over which the coordinator learns each table's load, to put off optional compactions at its peaks.");
    public static final Setting<Duration> PATIENCE = Setting.server(
            "compaction.patience",
            ValueType.DURATION,
            "5m",
            "Each time that a job has waited this long for a compaction server, it rises one step in urgency.");
    public static final Setting<Duration> SLICE_LEASE = Setting.server(
            "compaction.lease",
            ValueType.DURATION,
            "3s",
            "How long a compaction server may be silent before its slices go to others.");
    public static final Setting<Duration> BACKOFF = Setting.server(
            "compaction.backoff",
            ValueType.DURATION,
            "1s",
            "Pause before a failed job is tried again. It doubles each time, and the fourth failure sets the job aside.");
    public static final Setting<Duration> CATCH_UP = Setting.server(
            "compaction.catch-up",
            ValueType.DURATION,
            "30s",
            "Time in which a pool should clear its backlog. It sets the number of compaction servers wanted.");
    public static final Setting<Optional<Integer>> SLOTS = Setting.server(
            "compaction.slots",
            ValueType.integer(1, 256).or("auto"),
            "auto",
            "Slices that a compaction server merges at a time. With auto, one for each processor.");
    public static final Setting<Optional<Long>> WARMUP_MEMORY = Setting.server(
            "warmup.memory",
            ValueType.size("0B", "1TiB").or("auto"),
            "auto",
            "Memory in which a compaction server keeps its output for handovers. With auto, two fifths of the heap.");
    public static final Setting<String> PLUGIN_DIR = Setting.server(
            "plugin.dir", ValueType.TEXT, "", "Directory of jars from which a server loads compaction filters.");

    private CompactionSettings() {}
}
