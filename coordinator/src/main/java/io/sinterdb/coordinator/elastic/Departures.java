package io.sinterdb.coordinator.elastic;

import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.coordinator.catalog.Names;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.LeaveRequest;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Has servers of any role hand on their work and leave. */
public final class Departures {
    private static final Duration TIMEOUT = Duration.ofHours(1);
    private static final Duration PAUSE = Duration.ofSeconds(1);
    private static final int MAX_ATTEMPTS = 30;

    private final Loop loop;
    private final Membership membership;

    public Departures(Loop loop, Membership membership) {
        this.loop = loop;
        this.membership = membership;
    }

    /** Completes once the server is no longer a member. */
    public CompletableFuture<Void> drain(String server) {
        Member member = find(server)
                .orElseThrow(() -> new ServiceException(
                        Code.NOT_FOUND, "no server " + Names.quote(server) + "; 'sinter status' lists the servers"));
        CompletableFuture<Void> left = new CompletableFuture<>();
        loop.until(() -> left.isDone() || find(member.getId()).isEmpty()).thenRun(() -> left.complete(null));
        ask(member, left, 0);
        // The leader cannot outlast itself to answer, and has nothing to hand on.
        return membership.self().equals(Optional.of(member)) ? Steps.done() : left;
    }

    /** Users may name a server by its id or by its address. */
    static boolean isCalled(Member member, String name) {
        return member.getId().equals(name) || member.getAddress().equals(name);
    }

    /** A server that has gone cannot answer, so a failed call counts only while the server remains a member. */
    private void ask(Member member, CompletableFuture<Void> left, int failures) {
        loop.call(member.getAddress(), NodeGrpc.getLeaveMethod(), LeaveRequest.getDefaultInstance(), TIMEOUT)
                .whenComplete((done, failure) -> {
                    if (failure == null || left.isDone()) {
                        return;
                    }
                    if (failures < MAX_ATTEMPTS) {
                        loop.sleep(PAUSE).thenRun(() -> ask(member, left, failures + 1));
                    } else {
                        left.completeExceptionally(failure);
                    }
                });
    }

    private Optional<Member> find(String name) {
        return membership.members().stream()
                .filter(member -> isCalled(member, name))
                .findFirst();
    }
}
