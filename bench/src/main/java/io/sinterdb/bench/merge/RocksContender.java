package io.sinterdb.bench.merge;

import io.sinterdb.bench.Benchmark;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Checkpoint;
import org.rocksdb.CompressionType;
import org.rocksdb.FlushOptions;
import org.rocksdb.LiveFileMetaData;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteOptions;

/** RocksDB's manual compaction of level 0, each time in a fresh checkpoint of the inputs. */
final class RocksContender implements Contender {
    private static final long MEMTABLE_BYTES = 16L << 30;

    static {
        RocksDB.loadLibrary();
    }

    private final BloomFilter filter = new BloomFilter(MergeData.BLOOM_BITS_PER_KEY);
    private final Options options = new Options();
    private final RocksDB inputs;
    private final Path copy;

    RocksContender(Path directory, MergeData data) throws Exception {
        options.setCreateIfMissing(true)
                .setDisableAutoCompactions(true)
                .setMaxSubcompactions(1)
                .setWriteBufferSize(MEMTABLE_BYTES)
                .setTargetFileSizeBase(MergeData.TARGET_FILE_BYTES)
                .setCompressionType(
                        switch (data.codec()) {
                            case COMPRESSION_LZ4 -> CompressionType.LZ4_COMPRESSION;
                            case COMPRESSION_ZSTD -> CompressionType.ZSTD_COMPRESSION;
                            default -> CompressionType.NO_COMPRESSION;
                        })
                .setTableFormatConfig(new BlockBasedTableConfig()
                        .setBlockSize(MergeData.BLOCK_BYTES)
                        .setFilterPolicy(filter));
        copy = directory.resolveSibling(directory.getFileName() + "-copy");
        inputs = RocksDB.open(options, directory.toString());
        try (WriteOptions unlogged = new WriteOptions().setDisableWAL(true);
                FlushOptions flush = new FlushOptions().setWaitForFlush(true)) {
            for (int file = 0; file < MergeData.FILES; file++) {
                data.generate(file, (key, value) -> inputs.put(unlogged, key, value));
                inputs.flush(flush);
            }
        }
        if (inputs.getLiveFilesMetaData().size() != MergeData.FILES) {
            throw new IllegalStateException("RocksDB did not write one file for each flush");
        }
    }

    @Override
    public Outcome merge() throws RocksDBException, IOException {
        try (Checkpoint checkpoint = Checkpoint.create(inputs)) {
            checkpoint.createCheckpoint(copy.toString());
        }
        try (RocksDB database = RocksDB.open(options, copy.toString())) {
            long start = System.nanoTime();
            database.compactRange();
            long nanos = System.nanoTime() - start;
            List<LiveFileMetaData> outputs = database.getLiveFilesMetaData();
            return new Outcome(
                    nanos,
                    outputs.stream().mapToLong(LiveFileMetaData::numEntries).sum(),
                    outputs.stream().mapToLong(LiveFileMetaData::size).sum());
        } finally {
            Benchmark.delete(copy);
        }
    }

    @Override
    public void close() {
        inputs.close();
        options.close();
        filter.close();
    }
}
