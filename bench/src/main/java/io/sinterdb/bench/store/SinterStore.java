package io.sinterdb.bench.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.bench.ycsb.SinterBinding;
import io.sinterdb.client.AsyncScanner;
import io.sinterdb.client.AsyncTable;
import io.sinterdb.client.BulkWriter;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Table;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.proto.internal.ServerCounters;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import site.ycsb.DB;

/** Sinter, whose compaction server shares the machine as HBase's compactions do. */
public final class SinterStore implements Store, Client {
    private final Cluster cluster;
    private final ProcessHandle regionServer;
    private final String address;
    private final Table table;
    private final AsyncTable calls;

    public SinterStore(Path directory, Shape shape) throws IOException {
        cluster = new Cluster(
                directory,
                Map.of(
                        "durability",
                        ValueType.spell(shape.durability()),
                        "cache.size",
                        shape.cacheMib() + "MiB",
                        "memtable.size",
                        shape.memtableMib() + "MiB",
                        "memtable.budget",
                        shape.memtableBudgetMib() + "MiB",
                        "log.max-size",
                        2 * shape.memtableBudgetMib() + "MiB",
                        "compression",
                        shape.compressed() ? "lz4" : "none",
                        "compaction.auto",
                        Boolean.toString(!shape.laboratory()),
                        "storage.read-delay",
                        shape.readDelay().isZero() ? "none" : shape.readDelay().toMillis() + "ms"));
        try {
            regionServer = cluster.addRegionServer(shape.laboratory() ? Host.onCore(0) : List.of());
            cluster.addCompactionServer(shape.laboratory() ? Host.onIdleCore(1) : List.of(), "default");
            List<byte[]> splits =
                    shape.splits().stream().map(key -> key.getBytes(UTF_8)).toList();
            cluster.client().admin().createTable(TABLE, splits, Map.of());
            address = cluster.addressOf(regionServer);
        } catch (IOException | RuntimeException e) {
            cluster.close();
            throw e;
        }
        table = cluster.client().table(TABLE);
        calls = table.async();
    }

    public void alter(Map<String, String> settings) {
        cluster.client().admin().alterTable(TABLE, settings);
    }

    @Override
    public Client client() {
        return this;
    }

    @Override
    public void compact() {
        cluster.client().admin().compact(TABLE);
    }

    @Override
    public CacheUse cacheUse() {
        ServerCounters server = cluster.countersOf(address);
        return new CacheUse(
                server.getCacheMisses(), server.getCacheBytes(), server.getCachePeakBytes(), server.getWarmedBytes());
    }

    @Override
    public ProcessHandle regionServer() {
        return regionServer;
    }

    @Override
    public DB newYcsbBinding() {
        return new SinterBinding(cluster.client());
    }

    @Override
    public CompletableFuture<Integer> get(byte[] key) {
        return calls.get(key).thenApply(value -> value.isPresent() ? 1 : 0);
    }

    @Override
    public CompletableFuture<Integer> scan(byte[] from, int limit) {
        return count(calls.scan(Scan.all().from(from).limit(limit)), 0);
    }

    @Override
    public CompletableFuture<Void> put(byte[] key, byte[] value) {
        return calls.put(key, value);
    }

    @Override
    public void writeAndFlush(Iterator<Map.Entry<byte[], byte[]>> entries) {
        try (BulkWriter writer = table.bulkWriter()) {
            entries.forEachRemaining(entry -> writer.put(entry.getKey(), entry.getValue()));
        }
        cluster.client().admin().flush(TABLE);
    }

    @Override
    public void close() {
        cluster.close();
    }

    private static CompletableFuture<Integer> count(AsyncScanner scanner, int before) {
        return scanner.nextPage()
                .thenCompose(page -> page.isEmpty()
                        ? CompletableFuture.completedFuture(before)
                        : count(scanner, before + page.size()));
    }
}
