package io.sinterdb.common.settings;

import java.time.Duration;
import java.util.Optional;

/** How a table's data is written, kept and cached. */
public final class TableSettings {
    /** When a write is acknowledged. */
    public enum Durability {
        SYNC,
        FLUSH
    }

    /** How reads move from a compaction's inputs to its outputs. */
    public enum HandoverMode {
        INCREMENTAL,
        REMOTE_CACHE,
        OFF
    }

    /** How blocks are compressed. */
    public enum Codec {
        LZ4,
        ZSTD,
        NONE
    }

    public static final Setting<Durability> DURABILITY = Setting.table(
            "durability",
            ValueType.choice(Durability.class),
            "sync",
            "Whether a write is acknowledged once it is on disk, or once it has left the region server's process.");
    public static final Setting<Optional<Duration>> TTL = Setting.table(
            "ttl",
            ValueType.DURATION.or("none"),
            "none",
            "Time to live of each write that gives none. A change applies to later writes.");
    public static final Setting<Integer> GROUP_PREFIX_LENGTH = Setting.table(
            "group.prefix-length",
            ValueType.integer(0, 1024),
            "0",
            "Keys that share this many first bytes form an atomic group. Fixed when the table is created.");
    public static final Setting<String> GROUP_DELIMITER = Setting.table(
            "group.delimiter",
            ValueType.TEXT,
            "",
            "Keys that agree up to this delimiter form an atomic group. Fixed when the table is created.");
    public static final Setting<Long> MEMTABLE_SIZE =
            Setting.table("memtable.size", ValueType.size("256B", "4GiB"), "64MiB", "Size at which a region flushes.");
    public static final Setting<Duration> MEMTABLE_MAX_AGE = Setting.table(
            "memtable.max-age",
            ValueType.DURATION,
            "30m",
            "Time after its first write at which a memtable flushes, however small it is.");
    public static final Setting<Boolean> MEMTABLE_COMPACTION = Setting.table(
            "memtable.compaction",
            ValueType.FLAG,
            "false",
            "Whether a full memtable drops overwritten versions, and puts off its flush if that frees half of it.");
    public static final Setting<Long> BLOCK_SIZE = Setting.table(
            "block.size",
            ValueType.size("32B", "4MiB"),
            "16KiB",
            "Size of a block before compression: the unit of reading and caching.");
    public static final Setting<Integer> BLOOM_BITS = Setting.table(
            "bloom.bits-per-key",
            ValueType.integer(0, 32),
            "10",
            "Size of each file's Bloom filter. Zero writes none.");
    public static final Setting<Codec> COMPRESSION =
            Setting.table("compression", ValueType.choice(Codec.class), "lz4", "How blocks are compressed.");
    public static final Setting<HandoverMode> HANDOVER_MODE = Setting.table(
            "handover.mode",
            ValueType.choice(HandoverMode.class),
            "incremental",
            "After a compaction: warm the cache range by range; switch at once and serve misses from the compaction server's memory; or switch cold.");
    public static final Setting<Duration> HANDOVER_DEADLINE =
            Setting.table("handover.deadline", ValueType.DURATION, "2m", "Time after which a handover ends at once.");
    public static final Setting<Long> HANDOVER_STEP = Setting.table(
            "handover.step-size",
            ValueType.size("1B", "16MiB"),
            "1MiB",
            "Most bytes that one step of a handover brings into the cache.");
    public static final Setting<Long> HANDOVER_RATE = Setting.table(
            "handover.rate", ValueType.SIZE, "64MiB", "Most bytes a second that a handover brings into the cache.");

    private TableSettings() {}
}
