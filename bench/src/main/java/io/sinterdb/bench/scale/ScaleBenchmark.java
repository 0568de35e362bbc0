package io.sinterdb.bench.scale;

import io.sinterdb.bench.Benchmark;
import io.sinterdb.bench.Report;
import io.sinterdb.bench.store.Host;
import io.sinterdb.bench.store.Rows;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench scale}. */
@Command(
        name = "scale",
        description = {
            "How Sinter starts, grows and bears overload.",
            "It needs Linux and 10 GB of disk, and takes ten minutes beside the overload's own."
        })
public final class ScaleBenchmark extends Benchmark {
    enum Part {
        LAUNCH,
        POOL,
        DATA,
        REGIONS,
        OVERLOAD
    }

    @Option(names = "--parts", split = ",", description = "Any of launch, pool, data, regions and overload.")
    private List<Part> parts = List.of(Part.values());

    @Option(names = "--records", description = "Records of 1,000 bytes in the larger table, and in the pool's job.")
    private int records = 1_000_000;

    @Option(names = "--regions", description = "Regions in the larger table.")
    private int regions = 1000;

    @Option(names = "--minutes", description = "The length of the overload.")
    private int minutes = 30;

    @Option(names = "--rounds", description = "Times to measure everything but the overload.")
    private int rounds = 3;

    @Override
    protected void run(Path scratch, Report report) throws IOException, InterruptedException {
        require(records >= 10_000 && regions >= 10, "--records takes 10000 or more, and --regions 10 or more");
        require(minutes > 0 && rounds > 0, "--minutes and --rounds take a number above zero");
        require(Host.cores() >= 2 || !parts.contains(Part.POOL), "the pool needs two cores");
        for (Part part : parts) {
            Path directory = Files.createTempDirectory(scratch, part.name());
            switch (part) {
                case LAUNCH -> new Launch(checkout(), directory).measure(rounds, report);
                case POOL -> Pool.measure(directory, new Rows(records), rounds, report);
                case DATA ->
                    new Growth(
                                    "data",
                                    new Growth.Size(records / 10, 1, records / 100),
                                    new Growth.Size(records, 1, records / 10))
                            .measure(directory, rounds, report);
                case REGIONS ->
                    new Growth(
                                    "regions",
                                    new Growth.Size(10 * regions, regions / 10, 40 * regions),
                                    new Growth.Size(100 * regions, regions, 400 * regions))
                            .measure(directory, rounds, report);
                case OVERLOAD -> new Overload(Duration.ofMinutes(minutes)).measure(directory, report);
            }
            delete(directory);
        }
    }
}
