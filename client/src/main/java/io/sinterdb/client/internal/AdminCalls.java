package io.sinterdb.client.internal;

import io.grpc.MethodDescriptor;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.InputStream;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Calls to the leading coordinator, retried through a change of leader. */
public final class AdminCalls {
    private final Loop loop;
    private final Seeds seeds;
    private final Duration deadline;
    private final Set<Retrier<?, ?>> live = new HashSet<>();
    private boolean closed;

    AdminCalls(Loop loop, Seeds seeds, Duration deadline) {
        this.loop = loop;
        this.seeds = seeds;
        this.deadline = deadline;
    }

    /** Makes a call that ends within the deadline. Cancelling the future cancels it. */
    public <Q, R> CompletableFuture<R> call(MethodDescriptor<Q, R> method, Q request, Effect effect) {
        return start(new Retrier<>(method, request, effect, false));
    }

    /** Makes a call that takes as long as its work. The deadline bounds only the retries after its first failure. */
    public <Q, R> CompletableFuture<R> callAndWait(MethodDescriptor<Q, R> method, Q request, Effect effect) {
        return start(new Retrier<>(method, request, effect, true));
    }

    void close() {
        closed = true;
        List.copyOf(live).forEach(call -> call.fail(CallFailure.closed()));
    }

    private <R> CompletableFuture<R> start(Retrier<?, R> call) {
        if (!loop.offer(call::attempt)) {
            call.result.completeExceptionally(CallFailure.closed());
        }
        call.result.whenComplete((response, failure) -> loop.offer(call::release));
        return call.result;
    }

    private final class Retrier<Q, R> implements Seeds.Listener<R> {
        private final CompletableFuture<R> result = new LoopFuture<>();
        private final MethodDescriptor<Q, R> method;
        private final Q request;
        private final Effect effect;
        private final boolean lengthy;
        private long since = System.nanoTime();
        private @Nullable Runnable cancelAttempt;
        private int failures;
        private boolean everSent;
        private boolean inDoubt;

        Retrier(MethodDescriptor<Q, R> method, Q request, Effect effect, boolean lengthy) {
            this.method = method;
            this.request = request;
            this.effect = effect;
            this.lengthy = lengthy;
        }

        void attempt() {
            if (closed) {
                fail(CallFailure.closed());
            } else if (!result.isDone()) {
                live.add(this);
                Duration left = deadline.minusNanos(System.nanoTime() - since);
                cancelAttempt = seeds.attempt(method, request, lengthy ? null : left, this);
            }
        }

        @Override
        public void answered(R response) {
            cancelAttempt = null;
            result.complete(response);
        }

        @Override
        public void failed(CallFailure failure, boolean sent) {
            cancelAttempt = null;
            if (inDoubt && effect == Effect.REMOVAL && failure.code() == Code.NOT_FOUND) {
                result.complete(method.parseResponse(InputStream.nullInputStream()));
                return;
            }
            if (lengthy && sent && !everSent) {
                since = System.nanoTime();
            }
            everSent |= sent;
            inDoubt |= effect != Effect.READ && sent && failure.leavesDoubt();
            long waited = System.nanoTime() - since;
            long pause = Backoff.nanos(failure.code(), failures++);
            if (!failure.isTransient() || (inDoubt && effect == Effect.ONCE)) {
                fail(failure);
            } else if (waited + 2 * pause >= deadline.toNanos() || (!everSent && seeds.seemWrong(waited))) {
                fail(failure.afterTrying(waited));
            } else if (!result.isDone()) {
                loop.schedule(pause, this::attempt);
            }
        }

        void fail(CallFailure failure) {
            boolean inFlight = cancelAttempt != null && effect != Effect.READ;
            result.completeExceptionally(inDoubt || inFlight ? failure.inDoubt() : failure);
        }

        void release() {
            live.remove(this);
            if (cancelAttempt != null) {
                cancelAttempt.run();
            }
        }
    }
}
