package io.sinterdb.clustertests.simulation;

import com.google.protobuf.MessageLite;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCallHandler;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.security.Grants;
import io.sinterdb.common.server.Server;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.compactionserver.CompactionServer;
import io.sinterdb.coordinator.Coordinator;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.Failure;
import io.sinterdb.regionserver.RegionServer;
import io.sinterdb.regionserver.data.Session;
import io.sinterdb.regionserver.write.ReplySink;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** A real server in a simulated process. */
final class Node implements Routes {
    private static final Duration DRAIN_TIMEOUT = Duration.ofSeconds(20);

    final Host host;
    final Member member;

    private final Scheduler scheduler;
    private final MemoryStorage machine;
    private final Membership membership;
    private final Server server;
    private final Map<String, Function<MessageLite, CompletableFuture<?>>> handlers = new HashMap<>();

    Node(SimulatedCluster cluster, Member member) {
        this.member = member;
        this.scheduler = cluster.scheduler;
        this.host = new Host(scheduler, member.getId());
        this.machine = cluster.storage.connect(host);
        this.membership = cluster.ensemble.connect(host, member);
        ServerContext context = new ServerContext(
                cluster.settings,
                host,
                cluster.networkOf(host),
                membership,
                machine.objects(),
                machine.logs(),
                new CompositeMeterRegistry());
        this.server = switch (member.getRole()) {
            case ROLE_COORDINATOR -> new Coordinator(context);
            case ROLE_REGION_SERVER -> new RegionServer(context);
            default -> new CompactionServer(context);
        };
    }

    void start() {
        server.addRoutes(this);
        unary(NodeGrpc.getDescribeMethod(), request -> CompletableFuture.completedFuture(report()));
        host.run(() -> {
            server.start();
            membership.join();
        });
    }

    boolean is(Role role) {
        return member.getRole() == role;
    }

    boolean isReady() {
        return host.isAlive() && server.isReady();
    }

    NodeReport report() {
        return server.report().toBuilder()
                .setMember(membership.self().orElse(member))
                .build();
    }

    /** Opens a client's session on a region server. */
    Session open(ReplySink replies) {
        return ((RegionServer) server).data().open(Grants.ALL, replies);
    }

    /** Ends the process. What it handed to its machine without a sync survives. */
    void kill() {
        scheduler.trace.note(host.name, () -> "is killed");
        host.kill();
    }

    /** Ends the process, and loses or tears what it had not synced. */
    void cutPower() {
        scheduler.trace.note(host.name, () -> "loses power");
        host.kill();
        machine.crash(scheduler.random);
    }

    /** Stops as SIGTERM would have it. */
    CompletableFuture<Void> drainAndStop() {
        scheduler.trace.note(host.name, () -> "is asked to stop");
        CompletableFuture<Void> drained = scheduler.sleep(DRAIN_TIMEOUT);
        host.run(() -> server.drain().whenComplete((done, failure) -> drained.complete(null)));
        return drained.thenRun(this::kill);
    }

    @SuppressWarnings("unchecked")
    <Q, R> CompletableFuture<R> handle(MethodDescriptor<Q, R> method, Q request) {
        Function<MessageLite, CompletableFuture<?>> handler = handlers.get(method.getFullMethodName());
        if (handler == null) {
            throw new ServiceException(Failure.Code.INTERNAL, host.name + " has no " + method.getFullMethodName());
        }
        return (CompletableFuture<R>) handler.apply((MessageLite) request);
    }

    @Override
    @SuppressWarnings("unchecked")
    public <Q, R> void unary(MethodDescriptor<Q, R> method, Function<Q, CompletableFuture<R>> handler) {
        handlers.put(method.getFullMethodName(), request -> handler.apply((Q) request));
    }

    /** Simulated clients open sessions directly. */
    @Override
    public <Q, R> void streaming(MethodDescriptor<Q, R> method, ServerCallHandler<Q, R> handler) {}
}
