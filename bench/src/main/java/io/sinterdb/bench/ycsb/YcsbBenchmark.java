package io.sinterdb.bench.ycsb;

import io.sinterdb.bench.Benchmark;
import io.sinterdb.bench.Report;
import io.sinterdb.bench.Report.Target;
import io.sinterdb.bench.Samples;
import io.sinterdb.bench.store.HBaseProject;
import io.sinterdb.bench.store.Shape;
import io.sinterdb.bench.store.SinterStore;
import io.sinterdb.bench.store.Store;
import io.sinterdb.bench.store.Wakefulness;
import io.sinterdb.common.settings.TableSettings.Durability;
import io.sinterdb.common.settings.ValueType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import site.ycsb.WorkloadException;

/** Compares throughput and tail latency with HBase's. Each round starts each store afresh, and loads it. */
@Command(
        name = "ycsb",
        description = "Runs YCSB against Sinter and HBase in turn. With the defaults it takes about half an hour.")
public final class YcsbBenchmark extends Benchmark {
    private static final int REGIONS = 4;
    private static final int MEMTABLE_MIB = 128;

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
    private int warmUpSeconds = 10;

    @Option(names = "--seconds", description = "Seconds of each workload that are counted.")
    private int seconds = 10;

    @Option(names = "--rounds", description = "Times to measure each store.")
    private int rounds = 3;

    @Option(
            names = "--compact",
            description = "Flush and compact after the load, so that no merge falls into a workload.")
    private boolean compact;

    @Mixin
    private Wakefulness wakefulness = new Wakefulness();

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
    protected void run(Path scratch, Report report)
            throws IOException, InterruptedException, ExecutionException, WorkloadException {
        require(
                records > 0 && threads > 0 && cacheMib > 0 && rounds > 0,
                "--records, --threads, --cache-mib and --rounds take a number above zero");
        require(warmUpSeconds >= 0 && seconds >= 3, "--warm-up takes zero or more, and --seconds three or more");
        HBaseProject peer = new HBaseProject(checkout());
        Set<Workload> chosen = EnumSet.of(Workload.LOAD);
        chosen.addAll(workloads);

        for (Durability durability : durabilities) {
            Contender sinter = new Contender("Sinter", SinterStore::new);
            Contender hbase = new Contender("HBase", peer::start);
            for (int round = 0; round < rounds; round++) {
                for (Contender contender : round % 2 == 0 ? List.of(sinter, hbase) : List.of(hbase, sinter)) {
                    measure(contender, shape(durability), chosen, scratch);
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

    private Shape shape(Durability durability) {
        // YCSB's keys are "user" and a hash of up to 19 digits, so nearly all start with 1000 to 9223.
        List<String> splits = IntStream.range(1, REGIONS)
                .mapToObj(i -> "user" + (1000 + 8223 * i / REGIONS))
                .toList();
        boolean roomy = (long) cacheMib << 20 > 2000L * records;
        return new Shape(durability, cacheMib, roomy, MEMTABLE_MIB, splits, false, Duration.ZERO, false);
    }

    private void measure(Contender contender, Shape shape, Set<Workload> chosen, Path scratch)
            throws IOException, InterruptedException, ExecutionException, WorkloadException {
        Ycsb ycsb = new Ycsb(records, threads, Duration.ofSeconds(warmUpSeconds), Duration.ofSeconds(seconds));
        Path directory = Files.createTempDirectory(scratch, contender.name);
        try (Wakefulness awake = wakefulness.start();
                Store store = contender.starter.start(directory, shape)) {
            ycsb.rehearse(store.client());
            for (Workload workload : chosen) {
                Ycsb.Figures figures = ycsb.run(store.client(), workload);
                contender.throughput(workload).add(figures.operationsPerSecond());
                contender.p99(workload).add(figures.p99Millis());
                System.err.printf(
                        "%s, %s, %s: %,.0f ops/s, p99 %.2f ms%n",
                        contender.name,
                        ValueType.spell(shape.durability()),
                        ValueType.spell(workload),
                        figures.operationsPerSecond(),
                        figures.p99Millis());
                if (compact && workload == Workload.LOAD) {
                    store.client().writeAndFlush(Collections.emptyIterator());
                    store.compact();
                }
            }
        }
        delete(directory);
    }
}
