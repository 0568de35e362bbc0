package io.sinterdb.common.settings;

import java.time.Duration;
import java.util.Optional;

/** Placement of regions and collection of garbage. */
public final class CoordinatorSettings {
    public static final Setting<Long> SPLIT_SIZE = Setting.table(
            "region.split-size", ValueType.size("4KiB", "16TiB"), "8GiB", "Size at which a region splits.");
    public static final Setting<Optional<Integer>> SPLIT_LOAD = Setting.table(
            "region.split-load",
            ValueType.integer(1, 1_000_000_000).or("none"),
            "20000",
            "Requests a second at which a region splits, if that is also more than one server's share of all requests.");
    public static final Setting<Duration> SPLIT_LOAD_TIME = Setting.table(
            "region.split-load-time",
            ValueType.DURATION,
            "1m",
            "How long a region must stay above region.split-load before it splits.");
    public static final Setting<Optional<Duration>> MERGE_AFTER = Setting.table(
            "region.merge-after",
            ValueType.DURATION.or("none"),
            "10m",
            "How long two neighbours must stay small and quiet before they merge.");
    public static final Setting<Boolean> BALANCE = Setting.server(
            "balance.auto", ValueType.FLAG, "true", "Whether the coordinator moves regions to even out the servers.");
    public static final Setting<Duration> RESTART_WAIT = Setting.server(
            "balance.restart-wait",
            ValueType.DURATION,
            "5s",
            "After every region server was lost, how long the first to return waits for the rest to share the regions.");
    public static final Setting<Duration> COLLECT_INTERVAL = Setting.server(
            "collect.interval",
            ValueType.DURATION,
            "2s",
            "Least time between two sweeps for garbage. It stretches with the number of regions and files.");

    private CoordinatorSettings() {}
}
