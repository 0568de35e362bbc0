package io.sinterdb.compactionserver;

import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Orders;
import io.sinterdb.proto.internal.PullRequest;
import io.sinterdb.proto.internal.SlicesGrpc;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a call to the compaction manager open at all times, as both heartbeat and long poll. News goes out in a second
 * call, which makes the manager answer the first. It lives on the server's loop.
 */
final class ManagerLink {
    private static final Duration TIMEOUT = Duration.ofSeconds(2);
    private static final Duration RETRY = Duration.ofMillis(200);
    /** A drain gives up its unfinished files after this long, as it must when a rate limit holds them back. */
    private static final Duration LONGEST_DRAIN = Duration.ofSeconds(10);

    private static final int MAX_CALLS = 2;

    final Attempts attempts;

    private final ServerContext context;
    private final Environment environment;
    private final Executor loop;
    private final String pool;
    private final long process;

    /** Outlasts a membership session, so that a ZooKeeper outage stops no merge. */
    private Member self = Member.getDefaultInstance();

    private Member leader = Member.getDefaultInstance();
    private long sequence;
    private long obeyed;
    private int calls;
    private boolean hasNews;
    private boolean closed;
    private Environment.@Nullable Timer retry;
    private @Nullable CompletableFuture<Boolean> drained;

    ManagerLink(ServerContext context, SliceRun.Tools tools, Executor loop, int slots) {
        this.context = context;
        this.environment = context.environment();
        this.loop = loop;
        this.pool = context.settings().get(CompactionSettings.POOL);
        this.process = environment.randomLong();
        this.attempts = new Attempts(tools, loop, slots, this::address, this::pull);
    }

    void membershipChanged() {
        Member oldSelf = self;
        Member oldLeader = leader;
        self = context.membership().self().orElse(self);
        leader = context.membership().leader().orElse(leader);
        if (!self.equals(oldSelf) || !leader.equals(oldLeader)) {
            pull();
        }
    }

    /** Completes once every attempt has ended and the manager has its pieces, or cannot be reached. */
    CompletableFuture<Boolean> drain() {
        if (drained == null) {
            drained = new CompletableFuture<>();
            attempts.drain();
            pull();
            environment.schedule(LONGEST_DRAIN, loop, () -> {
                attempts.stop();
                pull();
            });
            finishDrainIf(attempts.isEmpty());
        }
        return drained;
    }

    void close() {
        closed = true;
        attempts.stop();
    }

    private String address() {
        return self.getAddress();
    }

    private void pull() {
        hasNews = calls == MAX_CALLS;
        if (closed || hasNews || self.getId().isEmpty() || leader.getAddress().isEmpty()) {
            return;
        }
        PullRequest request = PullRequest.newBuilder()
                .setServer(self.getId())
                .setProcess(process)
                .setSequence(++sequence)
                .setPool(pool)
                .setSlots(attempts.offeredSlots())
                .addAllAttempts(attempts.report())
                .build();
        calls++;
        context.network()
                .call(leader.getAddress(), SlicesGrpc.getPullMethod(), request, TIMEOUT)
                .whenCompleteAsync((orders, failure) -> answered(request, Optional.ofNullable(orders)), loop);
    }

    private void answered(PullRequest request, Optional<Orders> orders) {
        calls--;
        if (closed) {
            return;
        }
        if (orders.isPresent() && request.getSequence() > obeyed) {
            obeyed = request.getSequence();
            attempts.obey(request.getAttemptsList(), orders.get());
        }
        finishDrainIf(orders.isPresent() ? attempts.isEmpty() : attempts.running() == 0);
        // An older call that is still out may be lost, and must not hold up the heartbeat.
        if (!hasNews && request.getSequence() < sequence) {
            return;
        }
        if (retry != null) {
            retry.cancel();
        }
        if (orders.isPresent()) {
            pull();
        } else {
            retry = environment.schedule(RETRY, loop, this::pull);
        }
    }

    private void finishDrainIf(boolean done) {
        if (drained != null && done) {
            drained.complete(true);
        }
    }
}
