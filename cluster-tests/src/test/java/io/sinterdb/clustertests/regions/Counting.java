package io.sinterdb.clustertests.regions;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.Table;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Increments counters without a pause until it is closed, and then throws if a request failed or a count was off. */
final class Counting implements AutoCloseable {
    private final Map<String, Long> counts = new ConcurrentHashMap<>();
    private final CompletableFuture<Void> running;
    private volatile boolean stopped;

    /** The keys are incremented in turn, and must be absent at first. */
    Counting(Table table, String... keys) {
        running = CompletableFuture.runAsync(
                () -> {
                    while (!stopped) {
                        for (String key : keys) {
                            long count = table.increment(key, 1);
                            assertThat(count).as(key).isEqualTo(counts.merge(key, 1L, Long::sum));
                        }
                    }
                },
                work -> new Thread(work, "counting").start());
        eventually().until(() -> running.isDone() || counts.size() == keys.length);
    }

    /** The last acknowledged count. */
    long count(String key) {
        return counts.get(key);
    }

    @Override
    public void close() {
        stopped = true;
        running.join();
    }
}
