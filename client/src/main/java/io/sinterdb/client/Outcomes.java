package io.sinterdb.client;

import io.sinterdb.client.internal.CallFailure;
import io.sinterdb.client.internal.Connection;
import io.sinterdb.client.internal.LoopFuture;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;

/** Where the machinery's futures and failures become the API's. */
final class Outcomes {
    private Outcomes() {}

    /** Starts a call, and returns its converted result. Every failure goes to the future, as a SinterException. */
    static <T, R> CompletableFuture<R> of(Supplier<CompletableFuture<T>> call, Function<T, R> convert) {
        CompletableFuture<R> result = new LoopFuture<>();
        try {
            call.get().whenComplete((value, failure) -> {
                try {
                    if (failure == null) {
                        result.complete(convert.apply(value));
                    } else {
                        result.completeExceptionally(SinterException.of(failure));
                    }
                } catch (RuntimeException unconvertible) {
                    result.completeExceptionally(SinterException.of(unconvertible));
                }
            });
        } catch (CallFailure | SinterException refused) {
            result.completeExceptionally(SinterException.of(refused));
        }
        return result;
    }

    static <T> T awaitRead(CompletableFuture<T> future) {
        return await(future, false);
    }

    static <T> T awaitChange(CompletableFuture<T> future) {
        return await(future, true);
    }

    static SinterException interrupted(boolean changing) {
        Thread.currentThread().interrupt();
        return changing
                ? new SinterException.OutcomeUnknown("interrupted while waiting for a change, which may still apply")
                : new SinterException.Unavailable("interrupted while waiting for an answer");
    }

    static void requireFreeToBlock() {
        if (Connection.isClientThread()) {
            throw new IllegalStateException("a callback tried to block the client's own thread; give it an executor");
        }
    }

    private static <T> T await(CompletableFuture<T> future, boolean changing) {
        try {
            return future.get();
        } catch (InterruptedException e) {
            future.cancel(false);
            throw interrupted(changing);
        } catch (ExecutionException e) {
            SinterException failure = SinterException.of(e.getCause() == null ? e : e.getCause());
            // The caller's stack says more than the loop's.
            throw (SinterException) failure.fillInStackTrace();
        }
    }
}
