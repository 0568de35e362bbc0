package io.sinterdb.common.settings;

import java.time.Duration;
import java.util.Optional;

/** What a table merges, and when. */
public final class PolicySettings {
    public static final Setting<Boolean> AUTO = Setting.table(
            "compaction.auto",
            ValueType.FLAG,
            "true",
            "Whether the policy starts compactions. If false, only those asked for by hand run.");
    public static final Setting<Long> TARGET_FILE_SIZE = Setting.table(
            "file.target-size",
            ValueType.size("256B", "4GiB"),
            "64MiB",
            "Size at which a compaction starts a new file.");
    public static final Setting<Optional<Duration>> DELETE_DEADLINE = Setting.table(
            "delete.deadline",
            ValueType.DURATION.or("none"),
            "none",
            "Time within which deleted and expired data leaves storage.");

    private PolicySettings() {}
}
