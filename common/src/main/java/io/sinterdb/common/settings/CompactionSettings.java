package io.sinterdb.common.settings;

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
            "Bytes that a merge reads from an input at a time.");

    private CompactionSettings() {}
}
