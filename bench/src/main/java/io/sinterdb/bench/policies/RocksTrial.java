package io.sinterdb.bench.policies;

import io.sinterdb.bench.Benchmark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompactionStyle;
import org.rocksdb.CompressionType;
import org.rocksdb.FlushOptions;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.Statistics;
import org.rocksdb.TickerType;
import org.rocksdb.WriteOptions;

/** RocksDB under the same flushes, file size and level sizes as a {@link Trial}, and settled after each flush too. */
final class RocksTrial {
    private static final int LEVEL_ZERO_FILES = 4;

    private RocksTrial() {}

    /** Returns file bytes written over bytes flushed. */
    static double writeAmplification(Path scratch, CompactionStyle style, Writes writes)
            throws IOException, RocksDBException, InterruptedException {
        RocksDB.loadLibrary();
        Path directory = Files.createTempDirectory(scratch, "rocksdb");
        try (BloomFilter bloom = new BloomFilter(10);
                Statistics statistics = new Statistics();
                Options options = new Options();
                WriteOptions unlogged = new WriteOptions();
                FlushOptions waiting = new FlushOptions()) {
            options.setCreateIfMissing(true)
                    .setStatistics(statistics)
                    .setCompactionStyle(style)
                    .setCompressionType(CompressionType.NO_COMPRESSION)
                    .setLevel0FileNumCompactionTrigger(LEVEL_ZERO_FILES)
                    .setLevelCompactionDynamicLevelBytes(true)
                    .setMaxBytesForLevelBase(LEVEL_ZERO_FILES * Writes.FLUSH_BYTES)
                    .setMaxBytesForLevelMultiplier(10)
                    .setTargetFileSizeBase(Writes.FLUSH_BYTES)
                    .setTableFormatConfig(
                            new BlockBasedTableConfig().setBlockSize(4 << 10).setFilterPolicy(bloom));
            unlogged.setDisableWAL(true);
            try (RocksDB db = RocksDB.open(options, directory.toString())) {
                for (int flush = 0; flush < writes.flushes(); flush++) {
                    List<Map.Entry<byte[], byte[]>> entries = new ArrayList<>();
                    writes.nextFlush((key, value) -> entries.add(Map.entry(key, value)));
                    for (Map.Entry<byte[], byte[]> entry : entries) {
                        db.put(unlogged, entry.getKey(), entry.getValue());
                    }
                    db.flush(waiting.setWaitForFlush(true));
                    settle(db);
                }
            }
            return 1
                    + (double) statistics.getTickerCount(TickerType.COMPACT_WRITE_BYTES)
                            / statistics.getTickerCount(TickerType.FLUSH_WRITE_BYTES);
        } finally {
            Benchmark.delete(directory);
        }
    }

    /** The universal style can report a compaction pending that it will never pick, so a lull counts as settled too. */
    private static void settle(RocksDB db) throws RocksDBException, InterruptedException {
        for (int lull = 0; lull < 20; ) {
            boolean running = db.getLongProperty("rocksdb.num-running-compactions") > 0;
            if (!running && db.getLongProperty("rocksdb.compaction-pending") == 0) {
                return;
            }
            lull = running ? 0 : lull + 1;
            Thread.sleep(1);
        }
    }
}
