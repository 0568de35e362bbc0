package io.sinterdb.client;

import io.sinterdb.proto.v1.CompactionTotals;
import io.sinterdb.proto.v1.ServerStatus;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The cluster as it is at the time of the call.
 *
 * @param servers the live servers of every role
 * @param regions the regions of every table
 * @param compactions compactions in sum
 * @param warnings what needs attention, one line each
 */
public record ClusterStatus(List<Server> servers, List<RegionInfo> regions, Totals compactions, List<String> warnings) {
    /**
     * A live server. Its counters run from the start of its process.
     *
     * @param id stable for the life of the process
     * @param role {@code coordinator}, {@code region-server} or {@code compaction-server}
     * @param address HOST:PORT for gRPC
     * @param httpAddress HOST:PORT for metrics and health
     * @param pid its process id on its own host
     * @param leader whether it is the leading coordinator
     * @param pool a compaction server's pool
     * @param problem what keeps it from working, or empty
     * @param cacheHits blocks that reads found in its cache
     * @param cacheMisses blocks that reads fetched from outside it
     * @param warmedBlocks blocks that it cached ahead of any read
     * @param warmedBytes their size
     * @param flushedBytes file bytes that it wrote in flushes
     * @param compactedBytes file bytes that it wrote in compactions
     * @param cacheBytes what its cache holds
     * @param cachePeakBytes the most that its cache has held
     * @param memtableBytes what its memtables hold
     * @param cpuTime processor time used
     */
    public record Server(
            String id,
            String role,
            String address,
            String httpAddress,
            long pid,
            boolean leader,
            String pool,
            String problem,
            long cacheHits,
            long cacheMisses,
            long warmedBlocks,
            long warmedBytes,
            long flushedBytes,
            long compactedBytes,
            long cacheBytes,
            long cachePeakBytes,
            long memtableBytes,
            Duration cpuTime) {
        static Server of(ServerStatus from) {
            return new Server(
                    from.getId(),
                    from.getRole(),
                    from.getAddress(),
                    from.getHttpAddress(),
                    from.getPid(),
                    from.getLeader(),
                    from.getPool(),
                    from.getProblem(),
                    from.getCacheHits(),
                    from.getCacheMisses(),
                    from.getWarmedBlocks(),
                    from.getWarmedBytes(),
                    from.getFlushedBytes(),
                    from.getCompactedBytes(),
                    from.getCacheBytes(),
                    from.getCachePeakBytes(),
                    from.getMemtableBytes(),
                    Duration.ofNanos(from.getCpuNanos()));
        }
    }

    /**
     * Compactions in sum.
     *
     * @param queued jobs that wait
     * @param running jobs that run
     * @param completedRemote jobs finished on compaction servers
     * @param completedLocal jobs finished on region servers
     * @param backlogBytes input yet to be merged
     * @param oldestJob the age of the oldest unfinished job
     * @param wantedServers the compaction servers that each pool should have
     */
    public record Totals(
            int queued,
            int running,
            long completedRemote,
            long completedLocal,
            long backlogBytes,
            Duration oldestJob,
            Map<String, Integer> wantedServers) {
        static Totals of(CompactionTotals from) {
            return new Totals(
                    from.getQueued(),
                    from.getRunning(),
                    from.getCompletedRemote(),
                    from.getCompletedLocal(),
                    from.getBacklogBytes(),
                    Duration.ofMillis(from.getOldestJobMillis()),
                    Collections.unmodifiableMap(new TreeMap<>(from.getWantedServersMap())));
        }
    }

    static ClusterStatus of(io.sinterdb.proto.v1.ClusterStatus from) {
        return new ClusterStatus(
                from.getServersList().stream().map(Server::of).toList(),
                from.getRegionsList().stream().map(RegionInfo::of).toList(),
                Totals.of(from.getCompactions()),
                List.copyOf(from.getWarningsList()));
    }
}
