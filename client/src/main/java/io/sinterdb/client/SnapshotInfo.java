package io.sinterdb.client;

import java.time.Instant;

/**
 * A named snapshot, in the cluster or in a backup.
 *
 * @param name unique in the cluster
 * @param table the table that it was taken of
 * @param created when it was taken
 * @param files the number of files that it holds on to
 * @param bytes their size
 */
public record SnapshotInfo(String name, String table, Instant created, long files, long bytes) {
    static SnapshotInfo of(io.sinterdb.proto.v1.SnapshotInfo from) {
        return new SnapshotInfo(
                from.getName(),
                from.getTable(),
                Instant.ofEpochMilli(from.getCreatedTime()),
                from.getFiles(),
                from.getBytes());
    }
}
