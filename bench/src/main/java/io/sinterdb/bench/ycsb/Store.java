package io.sinterdb.bench.ycsb;

import io.sinterdb.common.settings.TableSettings.Durability;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/** A running store with one region server, and an empty table for YCSB. */
interface Store extends AutoCloseable {
    String TABLE = "usertable";

    /** What both stores are given. Their heaps are sized alike from the cache and the memtables. */
    record Shape(Durability durability, int cacheMib, int regions) {
        static final int MEMTABLE_MIB = 128;

        /** Room for every region to fill a memtable while its last one is flushed. */
        int memtableBudgetMib() {
            return 2 * regions * MEMTABLE_MIB;
        }

        /** YCSB's keys are "user" and a hash of up to 19 digits, so nearly all start with 1000 to 9223. */
        List<String> splits() {
            return IntStream.range(1, regions)
                    .mapToObj(i -> "user" + (1000 + 8223 * i / regions))
                    .toList();
        }
    }

    /** Starts a store in an empty directory. */
    interface Starter {
        Store start(Path directory, Shape shape) throws IOException, InterruptedException;
    }

    /** The class path of a JVM that runs YCSB against this store. */
    String classPath();

    /** The arguments that point YCSB at this store. */
    List<String> binding();

    @Override
    void close();
}
