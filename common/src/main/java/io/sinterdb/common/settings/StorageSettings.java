package io.sinterdb.common.settings;

import java.time.Duration;
import java.util.Optional;

/** Where a cluster keeps its data. */
public final class StorageSettings {
    public static final Setting<String> URI = Setting.server(
            "storage.uri",
            ValueType.TEXT,
            "sinter-data",
            "The storage that all servers share: a directory, hdfs://NAMENODE/PATH or s3://BUCKET/PREFIX.");
    public static final Setting<String> LOG_URI = Setting.server(
            "log.uri", ValueType.TEXT, "", "Shared storage for the write-ahead logs, if not storage.uri.");
    public static final Setting<Optional<Duration>> READ_DELAY = Setting.server(
            "storage.read-delay",
            ValueType.DURATION.or("none"),
            "none",
            "Latency added to each ranged read, so that a benchmark on a local disk resembles remote storage.");

    private StorageSettings() {}
}
