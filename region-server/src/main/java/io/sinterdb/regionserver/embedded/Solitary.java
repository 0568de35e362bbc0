package io.sinterdb.regionserver.embedded;

import io.grpc.MethodDescriptor;
import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The membership and network of a server that is alone: its lease never lapses, and nobody answers it. */
final class Solitary implements Membership, Network {
    @Override
    public void join() {}

    @Override
    public Optional<Member> self() {
        return Optional.empty();
    }

    @Override
    public boolean holdsLease(String session) {
        return true;
    }

    @Override
    public List<Member> members() {
        return List.of();
    }

    @Override
    public CompletableFuture<List<Member>> confirmMembers() {
        return CompletableFuture.completedFuture(members());
    }

    @Override
    public Optional<Member> leader() {
        return Optional.empty();
    }

    @Override
    public void onChange(Runnable listener) {}

    @Override
    public <Q, R> CompletableFuture<R> call(
            String address, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
        return CompletableFuture.failedFuture(new ServiceException(Code.UNAVAILABLE, "there is no other server"));
    }
}
