package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.Grid;
import io.sinterdb.cli.command.Show;
import io.sinterdb.client.KeyRange;
import io.sinterdb.client.RegionInfo;
import io.sinterdb.client.TableInfo;
import java.util.ArrayList;
import java.util.List;

/** How regions are shown to people. */
public final class Regions {
    private Regions() {}

    static String summary(TableInfo table) {
        long bytes = table.regions().stream().mapToLong(RegionInfo::bytes).sum();
        return table.name() + ": " + Show.count(table.regions().size(), "region")
                + (bytes == 0 ? "" : ", " + Show.size(bytes) + " in files");
    }

    static Grid grid(List<RegionInfo> regions) {
        Grid grid = new Grid("TABLE", ">REGION", "KEYS", "SERVER", ">FILES", ">SIZE", ">MEMTABLE", "STATE");
        for (RegionInfo region : regions) {
            grid.add(
                    region.table(),
                    region.id(),
                    keys(region.range()),
                    region.server().isEmpty() ? "-" : region.server(),
                    region.files(),
                    Show.size(region.bytes()),
                    Show.size(region.memtableBytes()),
                    state(region));
        }
        return grid;
    }

    /** Returns a line for each stall and each problem. */
    public static List<String> troubles(List<RegionInfo> regions) {
        List<String> lines = new ArrayList<>();
        for (RegionInfo region : regions) {
            String name = "region " + region.id() + " of " + region.table() + ": ";
            if (!region.problem().isEmpty()) {
                lines.add("problem: " + name + region.problem());
            }
            if (!region.stall().isEmpty()) {
                lines.add("stall: " + name + region.stall());
            }
        }
        return lines;
    }

    public static String keys(KeyRange range) {
        return (range.start().length == 0 ? "start" : Show.key(range.start())) + " to "
                + (range.end().length == 0 ? "end" : Show.key(range.end()));
    }

    private static String state(RegionInfo region) {
        if (!region.problem().isEmpty()) {
            return "PROBLEM";
        }
        if (region.server().isEmpty()) {
            return "OFFLINE";
        }
        if (!region.stall().isEmpty()) {
            return "STALLED";
        }
        return region.handovers() > 0 ? "handing over" : region.jobs() > 0 ? "compacting" : "serving";
    }
}
