package io.sinterdb.common.settings;

/** Placement of regions and collection of garbage. */
public final class CoordinatorSettings {
    public static final Setting<Long> SPLIT_SIZE = Setting.table(
            "region.split-size", ValueType.size("4KiB", "16TiB"), "8GiB", "Size at which a region splits.");

    private CoordinatorSettings() {}
}
