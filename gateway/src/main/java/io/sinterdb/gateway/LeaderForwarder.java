package io.sinterdb.gateway;

import io.grpc.MethodDescriptor;
import io.grpc.ServiceDescriptor;
import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Passes unary calls to the leading coordinator, once. Retrying is the caller's part. */
final class LeaderForwarder {
    /** A backup or a full compaction takes as long as it takes. */
    private static final Duration NO_DEADLINE = Duration.ofDays(365);

    private record Forwarded(String leader, CompletableFuture<?> call) {}

    private final Membership membership;
    private final Network network;
    private final Set<Forwarded> underWay = ConcurrentHashMap.newKeySet();

    LeaderForwarder(Membership membership, Network network) {
        this.membership = membership;
        this.network = network;
        membership.onChange(this::abandonCallsToDeposed);
    }

    void addRoutes(Routes routes, ServiceDescriptor service) {
        service.getMethods().forEach(method -> addRoute(routes, method));
    }

    private <Q, R> void addRoute(Routes routes, MethodDescriptor<Q, R> method) {
        routes.unary(method, request -> forward(method, request));
    }

    private <Q, R> CompletableFuture<R> forward(MethodDescriptor<Q, R> method, Q request) {
        // This server's own role has refused already, so as leader it is still taking over.
        Optional<String> self = membership.self().map(Member::getId);
        Member leader = membership
                .leader()
                .filter(member -> !self.equals(Optional.of(member.getId())))
                .orElseThrow(() -> new ServiceException(Code.NOT_LEADER, "no coordinator leads the cluster"));
        CompletableFuture<R> call = network.call(leader.getAddress(), method, request, Deadlines.timeLeft(NO_DEADLINE));
        Forwarded forwarded = new Forwarded(leader.getId(), call);
        underWay.add(forwarded);
        call.whenComplete((reply, failure) -> underWay.remove(forwarded));
        return call;
    }

    /** A leader that was paused or cut off never answers, and its calls would wait while another could serve them. */
    private void abandonCallsToDeposed() {
        Optional<String> leader = membership.leader().map(Member::getId);
        for (Forwarded forwarded : underWay) {
            if (leader.isPresent() && !leader.get().equals(forwarded.leader)) {
                forwarded.call.completeExceptionally(
                        new ServiceException(Code.UNAVAILABLE, forwarded.leader + " lost the lead in mid-call"));
            }
        }
    }
}
