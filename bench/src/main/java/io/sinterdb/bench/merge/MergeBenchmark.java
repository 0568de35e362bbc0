package io.sinterdb.bench.merge;

import io.sinterdb.bench.Benchmark;
import io.sinterdb.bench.Report;
import io.sinterdb.bench.Samples;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.proto.internal.Compression;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench merge}. */
@Command(
        name = "merge",
        description = {
            "Merge speed on one thread, beside RocksDB's.",
            "The two merge the same eight interleaved files in turn, with the same codec, block size and filter,"
                    + " until the output is synced. Each has one round to warm up. Speeds are in megabytes of"
                    + " keys and values, before compression, a second."
        })
public final class MergeBenchmark extends Benchmark {
    private static final int MIN_ENTRIES = 1000;

    @Option(names = "--value-bytes", split = ",", description = "The sizes of values to measure.")
    private List<Integer> valueSizes = List.of(100, 1000);

    @Option(names = "--megabytes", description = "Keys and values in all the inputs together.")
    private int megabytes = 500;

    @Option(names = "--rounds", description = "Measured merges by each engine.")
    private int rounds = 5;

    @Option(names = "--compression", description = "lz4, zstd or none.")
    private TableSettings.Codec codec = TableSettings.Codec.LZ4;

    @Override
    protected void run(Path scratch, Report report) throws Exception {
        require(rounds > 0, "--rounds takes a number above 0");
        for (int valueBytes : valueSizes) {
            require(valueBytes >= 0 && valueBytes <= Keys.MAX_VALUE_BYTES, "--value-bytes takes 0 to 16777216");
            require(entries(valueBytes) >= MIN_ENTRIES, "--megabytes must hold " + MIN_ENTRIES + " entries or more");
        }
        for (int valueBytes : valueSizes) {
            Path directory = Files.createTempDirectory(scratch, "merge");
            measure(
                    new MergeData(entries(valueBytes), valueBytes, Compression.valueOf("COMPRESSION_" + codec)),
                    directory,
                    report);
            delete(directory);
        }
    }

    private long entries(int valueBytes) {
        return megabytes * 1_000_000L / (MergeData.KEY_BYTES + valueBytes);
    }

    private void measure(MergeData data, Path directory, Report report) throws Exception {
        Samples sinterSpeed = new Samples();
        Samples rocksSpeed = new Samples();
        try (Contender sinter = new SinterContender(directory.resolve("sinter"), data);
                Contender rocks = new RocksContender(directory.resolve("rocksdb"), data)) {
            speed("Sinter", sinter, data);
            speed("RocksDB", rocks, data);
            for (int round = 0; round < rounds; round++) {
                sinterSpeed.add(speed("Sinter", sinter, data));
                rocksSpeed.add(speed("RocksDB", rocks, data));
            }
        }
        report.compare(
                "MB/s, " + data.valueBytes() + " B values",
                sinterSpeed,
                "RocksDB",
                rocksSpeed,
                Report.Target.atLeast(1));
    }

    private static double speed(String name, Contender contender, MergeData data) throws Exception {
        Contender.Outcome outcome = contender.merge();
        if (outcome.entries() != data.entries()) {
            throw new IllegalStateException(name + " wrote " + outcome.entries() + " entries of " + data.entries());
        }
        double speed = data.rawMegabytes() / (outcome.nanos() / 1e9);
        System.err.printf(
                "%s, %d B values: %.0f MB/s, %.0f MB stored%n",
                name, data.valueBytes(), speed, outcome.storedBytes() / 1e6);
        return speed;
    }
}
