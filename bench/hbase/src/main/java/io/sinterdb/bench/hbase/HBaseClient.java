package io.sinterdb.bench.hbase;

import static io.sinterdb.bench.hbase.Standalone.FAMILY;
import static io.sinterdb.bench.hbase.Standalone.NAME;

import io.sinterdb.bench.store.Client;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.HConstants;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.AsyncConnection;
import org.apache.hadoop.hbase.client.AsyncTable;
import org.apache.hadoop.hbase.client.BufferedMutator;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.ConnectionFactory;
import org.apache.hadoop.hbase.client.Get;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.Scan;
import site.ycsb.DB;

/** Reaches a {@link Standalone} HBase: through its blocking client for YCSB, and its asynchronous one for the rest. */
public final class HBaseClient implements Client {
    private static final byte[] COLUMN = {};

    private final Connection blocking;
    private final AsyncConnection async;
    private final AsyncTable<?> table;

    public HBaseClient(String zooKeeperPort) throws IOException {
        Configuration settings = HBaseConfiguration.create();
        settings.set(HConstants.ZOOKEEPER_QUORUM, Standalone.LOOPBACK);
        settings.set(HConstants.ZOOKEEPER_CLIENT_PORT, zooKeeperPort);
        blocking = ConnectionFactory.createConnection(settings);
        async = ConnectionFactory.createAsyncConnection(settings).join();
        table = async.getTable(NAME);
    }

    @Override
    public DB newYcsbBinding() {
        return new HBaseBinding(blocking);
    }

    @Override
    public CompletableFuture<Integer> get(byte[] key) {
        return table.get(new Get(key)).thenApply(row -> row.isEmpty() ? 0 : 1);
    }

    @Override
    public CompletableFuture<Integer> scan(byte[] from, int limit) {
        Scan scan = new Scan().withStartRow(from).setLimit(limit).setReadType(Scan.ReadType.PREAD);
        return table.scanAll(scan).thenApply(List::size);
    }

    @Override
    public CompletableFuture<Void> put(byte[] key, byte[] value) {
        return table.put(new Put(key).addColumn(FAMILY, COLUMN, value));
    }

    @Override
    public void writeAndFlush(Iterator<Map.Entry<byte[], byte[]>> entries) throws IOException {
        try (BufferedMutator writer = blocking.getBufferedMutator(NAME);
                Admin admin = blocking.getAdmin()) {
            while (entries.hasNext()) {
                Map.Entry<byte[], byte[]> entry = entries.next();
                writer.mutate(new Put(entry.getKey()).addColumn(FAMILY, COLUMN, entry.getValue()));
            }
            writer.flush();
            admin.flush(NAME);
        }
    }

    @Override
    public void close() throws IOException {
        try (blocking) {
            async.close();
        }
    }
}
