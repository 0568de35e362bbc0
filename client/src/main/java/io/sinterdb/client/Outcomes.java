package io.sinterdb.client;

import io.sinterdb.client.internal.CallFailure;
import io.sinterdb.client.internal.Connection;
import io.sinterdb.client.internal.LoopFuture;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;

/** Where the machinery's futures and failures become the API's. */
final class Outcomes {
    private Outcomes() {}

    /** Starts a call, and returns its converted result. It fails with a SinterException, or an Error as it is. */
    static <T, R> CompletableFuture<R> of(Supplier<CompletableFuture<T>> call, Function<T, R> convert) {
        CompletableFuture<R> result = new LoopFuture<>();
        try {
            call.get().thenApply(convert).whenComplete((value, failure) -> {
                if (failure == null) {
                    result.complete(value);
                } else {
                    Throwable cause = causeOf(failure);
                    result.completeExceptionally(cause instanceof Error ? cause : SinterException.of(cause));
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
            Throwable cause = causeOf(e);
            if (cause instanceof Error error) {
                throw error;
            }
            // The caller's stack says more than the loop's.
            throw (SinterException) SinterException.of(cause).fillInStackTrace();
        }
    }

    private static Throwable causeOf(Throwable failure) {
        boolean wrapper = failure instanceof CompletionException || failure instanceof ExecutionException;
        return wrapper && failure.getCause() != null ? failure.getCause() : failure;
    }
}
