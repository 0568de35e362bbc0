package io.sinterdb.coordinator;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.grpc.MethodDescriptor;
import io.sinterdb.common.rpc.Routes;
import io.sinterdb.proto.internal.Done;
import io.sinterdb.proto.internal.RegistryGrpc;
import io.sinterdb.proto.internal.RoutingGrpc;
import io.sinterdb.proto.v1.Ack;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.TableInfo;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/** Leads each call to the part of the term that answers it. The host has already checked the caller's rights. */
final class Calls {
    private final Routes routes;
    private final Leadership leadership;

    Calls(Routes routes, Leadership leadership) {
        this.routes = routes;
        this.leadership = leadership;
    }

    void addAll() {
        addRegionCalls();
        addTableCalls();
        addSnapshotCalls();
        add(AdminGrpc.getStatusMethod(), (term, request) -> term.status());
        add(AdminGrpc.getVerifyMethod(), (term, request) -> term.verifier.verify());
        add(AdminGrpc.getRepairMethod(), (term, request) -> term.repairer.repair(request));
    }

    private void addRegionCalls() {
        add(RoutingGrpc.getLocateMethod(), (term, request) -> completedFuture(term.locator.locate(request.getTable())));
        add(RegistryGrpc.getRegisterMethod(), (term, request) -> term.servers.register(request.getMember()));
        add(
                RegistryGrpc.getEvacuateMethod(),
                (term, request) ->
                        term.mover.evacuate(request.getIncarnation()).thenApply(done -> Done.getDefaultInstance()));
        addAcked(AdminGrpc.getSplitMethod(), (term, request) -> term.reshaper.split(request));
        addAcked(AdminGrpc.getMergeMethod(), (term, request) -> term.reshaper.merge(request));
        addAcked(AdminGrpc.getMoveMethod(), (term, request) -> term.mover.move(request));
        addAcked(AdminGrpc.getDrainMethod(), (term, request) -> term.departures.drain(request.getServer()));
    }

    private void addTableCalls() {
        addServed(
                AdminGrpc.getCreateTableMethod(),
                (term, request) -> term.tables.create(request).thenApply(done -> request.getTable()));
        addServed(
                AdminGrpc.getAlterTableMethod(),
                (term, request) -> term.tables.alter(request).thenApply(done -> request.getTable()));
        add(AdminGrpc.getDescribeTableMethod(), (term, request) -> term.reporter.describe(request.getTable()));
        add(AdminGrpc.getExplainMethod(), (term, request) -> term.explainer.explain(request.getTable()));
        add(AdminGrpc.getListTablesMethod(), (term, request) -> completedFuture(term.tables.list()));
        addAcked(AdminGrpc.getDropTableMethod(), (term, request) -> term.tables.drop(request));
        addAcked(AdminGrpc.getFlushMethod(), (term, request) -> term.maintenance.flush(request.getTable()));
        addAcked(AdminGrpc.getCompactMethod(), (term, request) -> term.maintenance.compact(request));
    }

    private void addSnapshotCalls() {
        add(AdminGrpc.getCreateSnapshotMethod(), (term, request) -> term.snapshots.create(request));
        add(AdminGrpc.getListSnapshotsMethod(), (term, request) -> completedFuture(term.snapshots.list()));
        addAcked(AdminGrpc.getDropSnapshotMethod(), (term, request) -> term.snapshots.drop(request));
        addServed(
                AdminGrpc.getCloneSnapshotMethod(),
                (term, request) -> term.snapshots.cloneTable(request).thenApply(done -> request.getTable()));
        addServed(AdminGrpc.getRestoreSnapshotMethod(), (term, request) -> term.snapshots.restore(request));
        add(AdminGrpc.getBackupMethod(), (term, request) -> term.backups.backUp(request));
        add(AdminGrpc.getListBackupsMethod(), (term, request) -> term.backups.list(request.getUri()));
        addServed(AdminGrpc.getRestoreBackupMethod(), (term, request) -> term.backups.restore(request));
    }

    private <Q, R> void add(MethodDescriptor<Q, R> method, BiFunction<Term, Q, CompletableFuture<R>> handler) {
        routes.unary(method, request -> leadership.call(term -> handler.apply(term, request)));
    }

    private <Q> void addAcked(MethodDescriptor<Q, Ack> method, BiFunction<Term, Q, CompletableFuture<Void>> handler) {
        add(method, (term, request) -> handler.apply(term, request).thenApply(done -> Ack.getDefaultInstance()));
    }

    /** The handler gives a table's name, and the call returns once that table serves. */
    private <Q> void addServed(
            MethodDescriptor<Q, TableInfo> method, BiFunction<Term, Q, CompletableFuture<String>> handler) {
        add(method, (term, request) -> handler.apply(term, request).thenCompose(term::describeWhenServed));
    }
}
