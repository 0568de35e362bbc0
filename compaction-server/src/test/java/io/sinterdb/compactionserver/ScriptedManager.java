package io.sinterdb.compactionserver;

import io.grpc.MethodDescriptor;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.Pieces;
import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.AttemptReport;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Orders;
import io.sinterdb.proto.internal.Pace;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.proto.internal.PullRequest;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** The cluster around one compaction server, with a manager that gives it one slice at a time. */
final class ScriptedManager implements Network, Membership {
    static final Member SERVER =
            Member.newBuilder().setId("cs").setAddress("cs:1").build();

    volatile List<Piece> pieces = List.of();
    volatile PullRequest lastRequest = PullRequest.getDefaultInstance();
    volatile String failure = "";
    /** Asked twice for each call: whether the request is lost, and whether the answer is. */
    volatile BooleanSupplier loses = () -> false;

    private Orders.Order order;
    private long attempts;

    synchronized void assign(Job job, KeyRange slice, Pace pace) {
        failure = "";
        order = Orders.Order.newBuilder()
                .setAttempt(++attempts)
                .setJob(job)
                .setSlice(slice.toProto())
                .setPace(pace)
                .build();
    }

    synchronized void revoke() {
        order = null;
    }

    synchronized boolean isIdle() {
        return order == null;
    }

    @Override
    public <Q, R> CompletableFuture<R> call(
            String address, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
        Orders orders = loses.getAsBoolean() ? null : answer((PullRequest) request);
        if (orders == null || loses.getAsBoolean()) {
            return CompletableFuture.failedFuture(new ServiceException(Code.UNAVAILABLE, "lost"));
        }
        return CompletableFuture.supplyAsync(
                () -> method.parseResponse(orders.toByteString().newInput()),
                CompletableFuture.delayedExecutor(10, TimeUnit.MILLISECONDS, Runnable::run));
    }

    private synchronized Orders answer(PullRequest request) {
        lastRequest = request;
        for (AttemptReport report : request.getAttemptsList()) {
            for (Piece piece : report.getPiecesList()) {
                pieces = Pieces.add(pieces, piece);
            }
            if (report.getAttempt() == attempts && !report.hasRemaining()) {
                failure = report.getFailure();
                order = null;
            }
        }
        return order == null
                ? Orders.getDefaultInstance()
                : Orders.newBuilder().addOrders(order).build();
    }

    @Override
    public void join() {}

    @Override
    public Optional<Member> self() {
        return Optional.of(SERVER);
    }

    @Override
    public boolean holdsLease(String session) {
        return true;
    }

    @Override
    public List<Member> members() {
        return List.of(SERVER);
    }

    @Override
    public CompletableFuture<List<Member>> confirmMembers() {
        return CompletableFuture.completedFuture(members());
    }

    @Override
    public Optional<Member> leader() {
        return Optional.of(Member.newBuilder().setAddress("leader:1").build());
    }

    @Override
    public void onChange(Runnable listener) {}
}
