package io.sinterdb.common.settings;

import java.time.Duration;

/** How a server finds its cluster and is found. */
public final class ClusterSettings {
    public static final Setting<Duration> LEASE = Setting.server(
            "lease.duration",
            ValueType.DURATION,
            "3s",
            "How long a region server may answer after it last reached ZooKeeper. Every server must have the same.");

    private ClusterSettings() {}
}
