package io.sinterdb.client.internal;

import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Reply;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One question to one region, through all of its attempts. */
abstract class Request<T> {
    /** Roughly what a request, its attempt and its futures weigh. */
    static final int OVERHEAD_BYTES = 400;

    final CompletableFuture<T> result = new LoopFuture<>();
    final Target target;
    final int bytes;
    final long started = System.nanoTime();

    /** The attempt under way or backing off. Any other is stale, and whoever holds one ignores it. */
    @Nullable
    Attempt attempt;

    @Nullable
    CallFailure lastFailure;

    int failures;

    /** Whether an attempt may have reached the region without our learning what came of it. */
    boolean unanswered;

    Request(Target target, int payloadBytes) {
        this.target = target;
        bytes = payloadBytes + OVERHEAD_BYTES;
    }

    abstract Route routeIn(TableRoutes routes);

    /** Fills in the call, just as it is sent. */
    abstract void describe(Call.Builder call);

    abstract T read(Reply reply, Attempt answered);

    /**
     * Returns the stream that the next attempt must take, if it is not free to take any.
     *
     * @throws CallFailure if there can be no further attempt
     */
    @Nullable
    CallStream pinnedStream(Route route) {
        return null;
    }

    boolean isWorthRetrying(CallFailure failure) {
        return failure.isTransient();
    }

    /** Whether the request may have changed something, although it has no answer. */
    boolean isInDoubt() {
        return false;
    }

    /** Called once no further attempt will be sent. */
    void settled() {}

    final void complete(Reply reply, Attempt answered) {
        try {
            result.complete(read(reply, answered));
        } catch (RuntimeException | Error e) {
            result.completeExceptionally(e);
        }
    }
}
