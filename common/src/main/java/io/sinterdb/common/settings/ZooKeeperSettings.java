package io.sinterdb.common.settings;

import com.google.common.net.HostAndPort;
import java.util.List;
import java.util.Optional;

/** The ZooKeeper server that {@code sinter zookeeper} runs. */
public final class ZooKeeperSettings {
    public static final Setting<String> DIRECTORY = Setting.server(
            "zookeeper.dir",
            ValueType.TEXT,
            "sinter-data/zookeeper",
            "Where a ZooKeeper server keeps its data. Sinter can rebuild all of it.");
    public static final Setting<Optional<List<HostAndPort>>> ENSEMBLE = Setting.server(
            "zookeeper.ensemble",
            ClusterSettings.ADDRESSES.or("none"),
            "none",
            "Where the members of an ensemble reach each other, in the same order on each. Each also uses the next port.");
    public static final Setting<Optional<Integer>> ID = Setting.server(
            "zookeeper.id",
            ValueType.integer(1, 255).or("auto"),
            "auto",
            "This member's place in zookeeper.ensemble, from 1. Auto looks for advertise.host or bind.host there.");
    public static final Setting<Boolean> SYNC = Setting.server(
            "zookeeper.sync",
            ValueType.FLAG,
            "true",
            "Whether ZooKeeper syncs its log. False is safe only where the whole cluster runs on one machine.");

    private ZooKeeperSettings() {}
}
