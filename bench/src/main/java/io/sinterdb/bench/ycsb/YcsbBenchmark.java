package io.sinterdb.bench.ycsb;

import io.sinterdb.bench.Benchmark;
import io.sinterdb.bench.Report;
import io.sinterdb.bench.Report.Target;
import io.sinterdb.bench.Samples;
import io.sinterdb.common.settings.TableSettings.Durability;
import io.sinterdb.common.settings.ValueType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Compares throughput and tail latency with HBase's. Each round starts each store afresh, and loads it. */
@Command(
        name = "ycsb",
        description = "Runs YCSB against Sinter and HBase in turn. With the defaults it takes about an hour.")
public final class YcsbBenchmark extends Benchmark {
    private static final int REGIONS = 4;

    @Option(
            names = "--workloads",
            split = ",",
            description = "To run after the load: a, b, c, e, or put for updates alone.")
    private List<Workload> workloads = List.of(Workload.A, Workload.B, Workload.C, Workload.E);

    @Option(names = "--durability", split = ",", description = "sync is HBase's hsync, and flush its hflush.")
    private List<Durability> durabilities = List.of(Durability.SYNC, Durability.FLUSH);

    @Option(names = "--records", description = "Records of 1,000 bytes.")
    private int records = 500_000;

    @Option(names = "--threads", description = "Client threads, each with one call in flight.")
    private int threads = 16;

    @Option(names = "--cache-mib", description = "Each store's block cache.")
    private int cacheMib = 1536;

    @Option(names = "--warm-up", description = "Seconds of each workload that are not counted.")
    private int warmUpSeconds = 20;

    @Option(names = "--seconds", description = "Seconds of each workload that are counted.")
    private int seconds = 30;

    @Option(names = "--rounds", description = "Times to measure each store.")
    private int rounds = 3;

    /** One store's figures, at one durability. */
    private static final class Contender {
        final String name;
        final Store.Starter starter;
        private final Map<Workload, Samples> throughput = new EnumMap<>(Workload.class);
        private final Map<Workload, Samples> p99 = new EnumMap<>(Workload.class);

        Contender(String name, Store.Starter starter) {
            this.name = name;
            this.starter = starter;
        }

        Samples throughput(Workload workload) {
            return throughput.computeIfAbsent(workload, unseen -> new Samples());
        }

        Samples p99(Workload workload) {
            return p99.computeIfAbsent(workload, unseen -> new Samples());
        }
    }

    @Override
    protected void run(Path scratch, Report report) throws IOException, InterruptedException {
        require(
                records > 0 && threads > 0 && cacheMib > 0 && rounds > 0,
                "--records, --threads, --cache-mib and --rounds take a number above zero");
        require(warmUpSeconds >= 0 && seconds >= 3, "--warm-up takes zero or more, and --seconds three or more");
        Path peer = Path.of(System.getProperty("sinter.root", "."), "bench", "hbase")
                .toAbsolutePath();
        require(Files.isDirectory(peer), "there is no " + peer + "; run this as bin/bench of a checkout");
        Store.Starter hbaseStarter = HBaseStore.build(peer);
        Set<Workload> chosen = EnumSet.of(Workload.LOAD);
        chosen.addAll(workloads);

        for (Durability durability : durabilities) {
            Contender sinter = new Contender("Sinter", SinterStore::new);
            Contender hbase = new Contender("HBase", hbaseStarter);
            for (int round = 0; round < rounds; round++) {
                for (Contender contender : round % 2 == 0 ? List.of(sinter, hbase) : List.of(hbase, sinter)) {
                    measure(contender, new Store.Shape(durability, cacheMib, REGIONS), chosen, scratch);
                }
            }
            for (Workload workload : chosen) {
                String what = ValueType.spell(workload) + ", " + ValueType.spell(durability);
                report.compare(
                        what + ": ops/s",
                        sinter.throughput(workload),
                        hbase.name,
                        hbase.throughput(workload),
                        Target.atLeast(workload.target));
                report.compare(
                        what + ": p99 ms", sinter.p99(workload), hbase.name, hbase.p99(workload), Target.atMost(1));
            }
        }
    }

    private void measure(Contender contender, Store.Shape shape, Set<Workload> chosen, Path scratch)
            throws IOException, InterruptedException {
        Ycsb ycsb = new Ycsb(records, threads, Duration.ofSeconds(warmUpSeconds), Duration.ofSeconds(seconds));
        Path directory = Files.createTempDirectory(scratch, contender.name);
        try (Store store = contender.starter.start(Files.createDirectory(directory.resolve("store")), shape)) {
            for (Workload workload : chosen) {
                Ycsb.Figures figures = ycsb.run(store, workload, directory.resolve(workload.name()));
                contender.throughput(workload).add(figures.operationsPerSecond());
                contender.p99(workload).add(figures.p99Millis());
                System.err.printf(
                        "%s, %s, %s: %,.0f ops/s, p99 %.2f ms%n",
                        contender.name,
                        ValueType.spell(shape.durability()),
                        ValueType.spell(workload),
                        figures.operationsPerSecond(),
                        figures.p99Millis());
            }
        }
        delete(directory);
    }
}
