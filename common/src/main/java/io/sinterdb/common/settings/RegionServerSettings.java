package io.sinterdb.common.settings;

import java.time.Duration;
import java.util.Optional;

/** A region server's memory and threads. */
public final class RegionServerSettings {
    public static final Setting<Optional<Long>> CACHE_SIZE = Setting.server(
            "cache.size",
            ValueType.size("1KiB", "4TiB").or("auto"),
            "auto",
            "Block cache per region server, indexes and filters included. Auto takes 40% of -Xmx.");
    public static final Setting<Optional<Long>> MEMTABLE_BUDGET = Setting.server(
            "memtable.budget",
            ValueType.size("4KiB", "4TiB").or("auto"),
            "auto",
            "Memory for all the memtables of a region server. Auto takes 25% of -Xmx.");
    public static final Setting<Long> LOG_MAX_SIZE = Setting.server(
            "log.max-size",
            ValueType.size("4KiB", "1TiB"),
            "512MiB",
            "Log bytes above which the regions with the oldest writes flush. It bounds the time that recovery takes.");
    public static final Setting<Integer> READ_THREADS =
            Setting.server("read.threads", ValueType.integer(1, 1024), "32", "Threads for reads that miss the cache.");
    public static final Setting<Integer> FLUSH_THREADS = Setting.server(
            "flush.threads", ValueType.integer(1, 64), "2", "Memtables that a region server writes at once.");
    public static final Setting<Integer> LOCAL_MERGE_THREADS = Setting.server(
            "compaction.local-threads",
            ValueType.integer(1, 64),
            "1",
            "Merges that a region server runs at once, when it must merge by itself.");
    public static final Setting<Integer> MAX_OPEN_SCANS = Setting.server(
            "scan.max-open",
            ValueType.integer(1, 1_000_000),
            "1024",
            "Scans that a region server holds open between pages.");
    public static final Setting<Duration> SCAN_IDLE_TIMEOUT = Setting.server(
            "scan.idle-timeout", ValueType.DURATION, "1m", "Time after which an idle scan gives up its snapshot.");
    public static final Setting<Duration> RETRY_WINDOW = Setting.server(
            "write.retry-window",
            ValueType.DURATION,
            "5m",
            "How long after its first attempt a write may be retried and still apply exactly once.");

    private RegionServerSettings() {}
}
