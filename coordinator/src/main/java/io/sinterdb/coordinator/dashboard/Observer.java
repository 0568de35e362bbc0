package io.sinterdb.coordinator.dashboard;

import com.google.common.base.Suppliers;
import io.grpc.MethodDescriptor;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.proto.internal.DashboardView;
import io.sinterdb.proto.internal.DescribeRequest;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.CompactionsGrpc;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.JobSelector;
import io.sinterdb.proto.v1.PoolStatus;
import io.sinterdb.proto.v1.StatusRequest;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Asks the cluster how it is. Viewers share each answer, so ten of them cost what one does. */
final class Observer implements AutoCloseable {
    private static final Duration SHARED_FOR = Duration.ofMillis(500);
    private static final Duration LEADER_TIMEOUT = Duration.ofSeconds(10);
    private static final Duration SERVER_TIMEOUT = Duration.ofSeconds(2);

    /** The charts have a past even if nobody was watching. */
    private static final Duration UNWATCHED_PERIOD = Duration.ofSeconds(10);

    private final ServerContext context;
    private final History history = new History();
    private final Supplier<CompletableFuture<DashboardView>> shared =
            Suppliers.memoizeWithExpiration(this::observe, SHARED_FOR);
    private final Environment.Timer sampling;

    Observer(ServerContext context) {
        this.context = context;
        Environment environment = context.environment();
        sampling = environment.repeat(UNWATCHED_PERIOD, environment.pool("dashboard", 1), this::sample);
    }

    CompletableFuture<DashboardView> view() {
        return shared.get();
    }

    @Override
    public void close() {
        sampling.cancel();
    }

    private CompletableFuture<DashboardView> observe() {
        var status = askLeader(AdminGrpc.getStatusMethod(), StatusRequest.getDefaultInstance());
        return status.thenCombine(
                sample(),
                (cluster, view) ->
                        view.setStatus(cluster).addAllHistory(history.samples()).build());
    }

    /** Gathers the part of the view that the charts come from, and adds it to their history. */
    private CompletableFuture<DashboardView.Builder> sample() {
        long time = context.environment().currentTimeMillis();
        var compactions = askLeader(CompactionsGrpc.getListCompactionsMethod(), JobSelector.getDefaultInstance());
        return compactions.thenCombine(describeRegionServers(), (jobs, nodes) -> {
            history.record(
                    time,
                    nodes,
                    jobs.getPoolsList().stream()
                            .mapToLong(PoolStatus::getBacklogBytes)
                            .sum());
            return DashboardView.newBuilder().setCompactions(jobs).addAllNodes(nodes);
        });
    }

    private <Q, R> CompletableFuture<R> askLeader(MethodDescriptor<Q, R> method, Q request) {
        return context.membership()
                .leader()
                .map(leader -> context.network().call(leader.getAddress(), method, request, LEADER_TIMEOUT))
                .orElseGet(() -> CompletableFuture.failedFuture(
                        new ServiceException(Code.NOT_LEADER, "no coordinator leads the cluster")));
    }

    /** Leaves out a server that does not answer. The leader's status says what is wrong with it. */
    private CompletableFuture<List<NodeReport>> describeRegionServers() {
        List<CompletableFuture<Optional<NodeReport>>> calls = context.membership().members().stream()
                .filter(member -> member.getRole() == Role.ROLE_REGION_SERVER)
                .map(member -> context.network()
                        .call(
                                member.getAddress(),
                                NodeGrpc.getDescribeMethod(),
                                DescribeRequest.getDefaultInstance(),
                                SERVER_TIMEOUT)
                        .handle((report, failure) -> Optional.ofNullable(report)))
                .toList();
        return Futures.all(calls)
                .thenApply(all ->
                        calls.stream().flatMap(call -> call.join().stream()).toList());
    }
}
