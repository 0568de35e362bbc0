package io.sinterdb.client;

/**
 * What a backup did.
 *
 * @param snapshot what the backup holds
 * @param copiedFiles the files that were not there already
 * @param copiedBytes their size
 */
public record BackupInfo(SnapshotInfo snapshot, long copiedFiles, long copiedBytes) {
    static BackupInfo of(io.sinterdb.proto.v1.BackupInfo from) {
        return new BackupInfo(SnapshotInfo.of(from.getSnapshot()), from.getCopiedFiles(), from.getCopiedBytes());
    }
}
