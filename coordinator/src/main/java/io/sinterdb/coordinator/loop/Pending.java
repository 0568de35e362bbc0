package io.sinterdb.coordinator.loop;

import io.sinterdb.common.rpc.ServiceException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** Futures that have yet to complete, so that all of them can be failed at once. They must complete on the loop. */
public final class Pending {
    private final Map<Long, CompletableFuture<?>> futures = new LinkedHashMap<>();
    private long added;

    public void add(CompletableFuture<?> future) {
        long key = added++;
        futures.put(key, future);
        future.whenComplete((result, failure) -> futures.remove(key));
    }

    public int size() {
        return futures.size();
    }

    public void failAll(ServiceException failure) {
        List.copyOf(futures.values()).forEach(future -> future.completeExceptionally(failure));
    }
}
