package io.sinterdb.client.internal;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** A future that the loop completes. Waiting for one on the loop would never end, so it throws instead. */
public final class LoopFuture<T> extends CompletableFuture<T> {
    @Override
    public <U> CompletableFuture<U> newIncompleteFuture() {
        return new LoopFuture<>();
    }

    @Override
    public T get() throws InterruptedException, ExecutionException {
        refuseToBlockLoop();
        return super.get();
    }

    @Override
    public T get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
        refuseToBlockLoop();
        return super.get(timeout, unit);
    }

    @Override
    public T join() {
        refuseToBlockLoop();
        return super.join();
    }

    private void refuseToBlockLoop() {
        if (Loop.isAnyLoop() && !isDone()) {
            throw new IllegalStateException(
                    "a callback tried to block the client's own thread; give it an executor, as with thenApplyAsync");
        }
    }
}
