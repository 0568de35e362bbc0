package io.sinterdb.client;

import io.grpc.MethodDescriptor;
import io.sinterdb.client.internal.AdminCalls;
import io.sinterdb.client.internal.Effect;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.AlterTableRequest;
import io.sinterdb.proto.v1.BackupRequest;
import io.sinterdb.proto.v1.CloneSnapshotRequest;
import io.sinterdb.proto.v1.CreateSnapshotRequest;
import io.sinterdb.proto.v1.CreateTableRequest;
import io.sinterdb.proto.v1.DrainRequest;
import io.sinterdb.proto.v1.JobSelector;
import io.sinterdb.proto.v1.ListBackupsRequest;
import io.sinterdb.proto.v1.ListRequest;
import io.sinterdb.proto.v1.MoveRequest;
import io.sinterdb.proto.v1.RegionAt;
import io.sinterdb.proto.v1.RepairRequest;
import io.sinterdb.proto.v1.RestoreBackupRequest;
import io.sinterdb.proto.v1.SnapshotList;
import io.sinterdb.proto.v1.SnapshotRequest;
import io.sinterdb.proto.v1.StatusRequest;
import io.sinterdb.proto.v1.TableRequest;
import io.sinterdb.proto.v1.VerifyRequest;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/**
 * Operations on tables and on the cluster. Thread-safe.
 *
 * <p>Each method blocks, retries through a change of coordinator, and fails with a {@link SinterException}. One whose
 * work grows with the data, such as a compaction or a backup, waits for as long as that takes: the client's deadline
 * bounds only its retries. Settings have the names and forms that the {@code sinter} command takes.
 */
public final class Admin {
    private final AdminCalls calls;

    Admin(AdminCalls calls) {
        this.calls = calls;
    }

    /** Creates a table with one region and default settings, and returns once it serves. */
    public TableInfo createTable(String table) {
        return createTable(table, List.of(), Map.of());
    }

    /** Creates a table whose regions start at the given keys, and returns once they all serve. */
    public TableInfo createTable(String table, List<byte[]> splits, Map<String, String> settings) {
        var request = CreateTableRequest.newBuilder()
                .setTable(table)
                .addAllSplits(splits.stream().map(Bytes::of).toList())
                .putAllSettings(settings)
                .setRequestId(newRequestId());
        return TableInfo.of(change(AdminGrpc.getCreateTableMethod(), request.build()));
    }

    /** Changes some of a table's settings. */
    public TableInfo alterTable(String table, Map<String, String> settings) {
        return alterTable(table, settings, List.of());
    }

    /** Changes some of a table's settings, and puts those named in {@code reset} back to their defaults. */
    public TableInfo alterTable(String table, Map<String, String> settings, Collection<String> reset) {
        var request = AlterTableRequest.newBuilder()
                .setTable(table)
                .putAllSettings(settings)
                .addAllReset(reset);
        return TableInfo.of(change(AdminGrpc.getAlterTableMethod(), request.build()));
    }

    /** Returns a table's settings and regions. */
    public TableInfo describeTable(String table) {
        return TableInfo.of(read(AdminGrpc.getDescribeTableMethod(), about(table)));
    }

    /** Returns each region's runs and amplification, and what the planner will do next. */
    public Explanation explain(String table) {
        return Explanation.of(read(AdminGrpc.getExplainMethod(), about(table)));
    }

    /** Returns the names of the tables, in order. */
    public List<String> listTables() {
        return List.copyOf(read(AdminGrpc.getListTablesMethod(), ListRequest.getDefaultInstance())
                .getTablesList());
    }

    /** Removes a table and its data. Its snapshots stay. */
    public void dropTable(String table) {
        change(AdminGrpc.getDropTableMethod(), about(table));
    }

    /** Writes a table's memtables to files. */
    public void flush(String table) {
        work(AdminGrpc.getFlushMethod(), about(table), Effect.REPEATABLE);
    }

    /** Compacts a table {@linkplain CompactOptions#full in full}, and waits for the handover. */
    public void compact(String table) {
        compact(table, CompactOptions.full());
    }

    /** Compacts a table. */
    public void compact(String table, CompactOptions options) {
        work(
                AdminGrpc.getCompactMethod(),
                options.proto.toBuilder().setTable(table).build(),
                Effect.REPEATABLE);
    }

    /** Selects every compaction job. */
    public Compactions compactions() {
        return new Compactions(calls, JobSelector.getDefaultInstance());
    }

    /** Splits the region that holds a key, at that key. No data is copied. */
    public void split(String table, byte[] key) {
        work(AdminGrpc.getSplitMethod(), regionAt(table, key), Effect.REPEATABLE);
    }

    /** Merges the region that holds a key with the next one. */
    public void merge(String table, byte[] key) {
        work(AdminGrpc.getMergeMethod(), regionAt(table, key), Effect.REPEATABLE);
    }

    /**
     * Moves the region that holds a key, warming its new server's cache first.
     *
     * @param server the id of a region server, or empty to let the coordinator choose
     */
    public void move(String table, byte[] key, String server) {
        work(AdminGrpc.getMoveMethod(), moveTo(table, key, server).build(), Effect.REPEATABLE);
    }

    /** Does what {@link #move} does, without the warming. */
    public void moveCold(String table, byte[] key, String server) {
        work(AdminGrpc.getMoveMethod(), moveTo(table, key, server).setCold(true).build(), Effect.REPEATABLE);
    }

    /** Returns once a server has handed on its work and left the cluster. */
    public void drain(String server) {
        work(
                AdminGrpc.getDrainMethod(),
                DrainRequest.newBuilder().setServer(server).build(),
                Effect.REMOVAL);
    }

    /** Takes a snapshot of a table, copying nothing. */
    public SnapshotInfo createSnapshot(String table, String snapshot) {
        var request = CreateSnapshotRequest.newBuilder()
                .setTable(table)
                .setSnapshot(snapshot)
                .setRequestId(newRequestId());
        return SnapshotInfo.of(work(AdminGrpc.getCreateSnapshotMethod(), request.build(), Effect.REPEATABLE));
    }

    /** Returns the cluster's snapshots. */
    public List<SnapshotInfo> listSnapshots() {
        return snapshots(read(AdminGrpc.getListSnapshotsMethod(), ListRequest.getDefaultInstance()));
    }

    /** Removes a snapshot. */
    public void dropSnapshot(String snapshot) {
        change(AdminGrpc.getDropSnapshotMethod(), aboutSnapshot(snapshot));
    }

    /** Makes a new table from a snapshot, copying nothing. */
    public TableInfo cloneSnapshot(String snapshot, String table) {
        var request = CloneSnapshotRequest.newBuilder()
                .setSnapshot(snapshot)
                .setTable(table)
                .setRequestId(newRequestId());
        return TableInfo.of(work(AdminGrpc.getCloneSnapshotMethod(), request.build(), Effect.REPEATABLE));
    }

    /** Puts a snapshot's table back as it was. Every later write is lost. */
    public TableInfo restoreSnapshot(String snapshot) {
        return TableInfo.of(work(AdminGrpc.getRestoreSnapshotMethod(), aboutSnapshot(snapshot), Effect.REPEATABLE));
    }

    /** Copies a snapshot to other storage, skipping the files that are there. The coordinator opens the URI. */
    public BackupInfo backup(String snapshot, String uri) {
        var request = BackupRequest.newBuilder().setSnapshot(snapshot).setUri(uri);
        return BackupInfo.of(work(AdminGrpc.getBackupMethod(), request.build(), Effect.REPEATABLE));
    }

    /** Returns the snapshots that have been backed up to a URI. */
    public List<SnapshotInfo> listBackups(String uri) {
        return snapshots(read(
                AdminGrpc.getListBackupsMethod(),
                ListBackupsRequest.newBuilder().setUri(uri).build()));
    }

    /**
     * Makes a new table from a backup.
     *
     * @param table the new table's name, or empty for the name that it had
     */
    public TableInfo restoreBackup(String uri, String snapshot, String table) {
        var request = RestoreBackupRequest.newBuilder()
                .setUri(uri)
                .setSnapshot(snapshot)
                .setTable(table)
                .setRequestId(newRequestId());
        return TableInfo.of(work(AdminGrpc.getRestoreBackupMethod(), request.build(), Effect.REPEATABLE));
    }

    /** Returns the servers, the regions and their counters. */
    public ClusterStatus status() {
        return ClusterStatus.of(read(AdminGrpc.getStatusMethod(), StatusRequest.getDefaultInstance()));
    }

    /** Reads and checks every manifest, file and log. */
    public VerifyReport verify() {
        return VerifyReport.of(Outcomes.awaitRead(
                calls.callAndWait(AdminGrpc.getVerifyMethod(), VerifyRequest.getDefaultInstance(), Effect.READ)));
    }

    /** Returns what {@link #repair} would lose, and changes nothing. */
    public List<Loss> planRepair(String table) {
        return repair(RepairRequest.newBuilder().setTable(table).setDryRun(true).build(), Effect.READ);
    }

    /** Sets a table's damaged files aside, so that their regions serve again, and returns what was lost. */
    public List<Loss> repair(String table) {
        return repair(RepairRequest.newBuilder().setTable(table).build(), Effect.ONCE);
    }

    private List<Loss> repair(RepairRequest request, Effect effect) {
        return work(AdminGrpc.getRepairMethod(), request, effect).getLossesList().stream()
                .map(Loss::of)
                .toList();
    }

    private <Q, R> R read(MethodDescriptor<Q, R> method, Q request) {
        return Outcomes.awaitRead(calls.call(method, request, Effect.READ));
    }

    private <Q, R> R change(MethodDescriptor<Q, R> method, Q request) {
        return Outcomes.awaitChange(calls.call(method, request, Effect.REPEATABLE));
    }

    private <Q, R> R work(MethodDescriptor<Q, R> method, Q request, Effect effect) {
        return Outcomes.awaitChange(calls.callAndWait(method, request, effect));
    }

    private static TableRequest about(String table) {
        return TableRequest.newBuilder()
                .setTable(table)
                .setRequestId(newRequestId())
                .build();
    }

    private static SnapshotRequest aboutSnapshot(String snapshot) {
        return SnapshotRequest.newBuilder()
                .setSnapshot(snapshot)
                .setRequestId(newRequestId())
                .build();
    }

    private static RegionAt regionAt(String table, byte[] key) {
        return RegionAt.newBuilder()
                .setTable(table)
                .setKey(Bytes.of(key))
                .setRequestId(newRequestId())
                .build();
    }

    private static MoveRequest.Builder moveTo(String table, byte[] key, String server) {
        return MoveRequest.newBuilder().setTable(table).setKey(Bytes.of(key)).setServer(server);
    }

    private static List<SnapshotInfo> snapshots(SnapshotList list) {
        return list.getSnapshotsList().stream().map(SnapshotInfo::of).toList();
    }

    private static String newRequestId() {
        return UUID.randomUUID().toString();
    }
}
