package io.sinterdb.bench.store;

import java.io.IOException;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import site.ycsb.DB;

/**
 * What a benchmark asks of a store's one table. HBase's implementation has a class loader of its own, so only the JDK's
 * and YCSB's types appear here.
 */
public interface Client extends AutoCloseable {
    String TABLE = "usertable";

    /** Returns a binding for one YCSB thread. All of them share this client's connection. */
    DB newYcsbBinding();

    /** Completes with the number of entries found. */
    CompletableFuture<Integer> get(byte[] key);

    /** Completes with the number of entries found. */
    CompletableFuture<Integer> scan(byte[] from, int limit);

    CompletableFuture<Void> put(byte[] key, byte[] value);

    /** Writes the entries in bulk, and then flushes the table. */
    void writeAndFlush(Iterator<Map.Entry<byte[], byte[]>> entries) throws IOException;

    @Override
    void close() throws IOException;
}
