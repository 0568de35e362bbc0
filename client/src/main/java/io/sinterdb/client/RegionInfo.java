package io.sinterdb.client;

import io.sinterdb.proto.v1.RegionStatus;

/**
 * A region, as its server last reported it.
 *
 * @param table the table that it is part of
 * @param id unique in the cluster, and never reused
 * @param range its keys
 * @param server the id of its server, or empty while it has none
 * @param files the number of its files
 * @param bytes the size of its files
 * @param memtableBytes what it has yet to flush
 * @param stall why its writes are held back, or empty
 * @param problem damage or a failure that needs attention, or empty
 * @param jobs compactions under way
 * @param handovers handovers under way
 * @param pendingBytes what its planner still means to merge
 */
public record RegionInfo(
        String table,
        long id,
        KeyRange range,
        String server,
        int files,
        long bytes,
        long memtableBytes,
        String stall,
        String problem,
        int jobs,
        int handovers,
        long pendingBytes) {
    static RegionInfo of(RegionStatus from) {
        return new RegionInfo(
                from.getTable(),
                from.getId(),
                new KeyRange(from.getRange()),
                from.getServer(),
                from.getFiles(),
                from.getBytes(),
                from.getMemtableBytes(),
                from.getStall(),
                from.getProblem(),
                from.getJobs(),
                from.getHandovers(),
                from.getPendingBytes());
    }
}
