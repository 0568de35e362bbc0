package io.sinterdb.bench.store;

import java.io.IOException;
import java.nio.file.Path;

/** A running store with one region server and, at first, one empty table. */
public interface Store extends AutoCloseable {
    /** Starts a store in an empty directory. */
    interface Starter {
        Store start(Path directory, Shape shape) throws IOException, InterruptedException;
    }

    /**
     * The region server's cache, at this moment.
     *
     * @param misses blocks that clients' reads have had to fetch
     * @param warmedBytes what has been cached ahead of any read, if the store counts that
     */
    record CacheUse(long misses, long bytes, long peakBytes, long warmedBytes) {}

    Client client();

    /** Merges all of the table's files, and returns once reads use the result. */
    void compact() throws IOException, InterruptedException;

    CacheUse cacheUse() throws IOException;

    ProcessHandle regionServer();

    /** Ends the servers. */
    @Override
    void close() throws IOException;
}
