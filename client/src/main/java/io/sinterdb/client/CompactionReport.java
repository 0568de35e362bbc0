package io.sinterdb.client;

import io.sinterdb.proto.v1.CompactionList;
import io.sinterdb.proto.v1.PoolStatus;
import java.util.List;

/**
 * Compaction jobs, and the servers that run them.
 *
 * @param jobs those under way, oldest first, and then those lately set aside
 * @param pools the pools of compaction servers
 * @param allPaused whether the whole cluster's compactions are paused
 * @param pausedTables the tables whose compactions are paused
 */
public record CompactionReport(
        List<CompactionInfo> jobs, List<Pool> pools, boolean allPaused, List<String> pausedTables) {
    /**
     * A pool of compaction servers.
     *
     * @param name what tables call it
     * @param servers servers that take work
     * @param slots slices that they can run at once
     * @param busySlots slices that they run now
     * @param wantedServers servers that it should have
     * @param backlogBytes input yet to be merged
     */
    public record Pool(String name, int servers, int slots, int busySlots, int wantedServers, long backlogBytes) {
        static Pool of(PoolStatus from) {
            return new Pool(
                    from.getName(),
                    from.getServers(),
                    from.getSlots(),
                    from.getBusySlots(),
                    from.getWantedServers(),
                    from.getBacklogBytes());
        }
    }

    static CompactionReport of(CompactionList from) {
        return new CompactionReport(
                from.getJobsList().stream().map(CompactionInfo::of).toList(),
                from.getPoolsList().stream().map(Pool::of).toList(),
                from.getAllPaused(),
                List.copyOf(from.getPausedTablesList()));
    }
}
