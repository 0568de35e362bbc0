package io.sinterdb.bench.handover;

import io.sinterdb.bench.Benchmark;
import io.sinterdb.bench.Report;
import io.sinterdb.bench.Samples;
import io.sinterdb.bench.store.HBaseProject;
import io.sinterdb.bench.store.Host;
import io.sinterdb.bench.store.Rows;
import io.sinterdb.bench.store.Shape;
import io.sinterdb.bench.store.SinterStore;
import io.sinterdb.bench.store.Store;
import io.sinterdb.bench.store.Wakefulness;
import io.sinterdb.common.settings.TableSettings.Durability;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code bench handover}. */
@Command(
        name = "handover",
        description = {
            "Read latency and cache misses through a compaction, in every mode and in HBase.",
            "The region server has one core. The client has the other, and shares it with the compaction server, which"
                    + " runs at idle priority. It needs Linux, and takes about half an hour."
        })
public final class HandoverBenchmark extends Benchmark {
    enum Part {
        LATENCY,
        ZIPFIAN,
        FULL_CACHE,
        CPU
    }

    private static final double SMALL_CACHE = 0.25;
    private static final double LARGE_CACHE = 3;
    private static final int CPU_REHEARSALS = 3;

    @Option(names = "--parts", split = ",", description = "Any of latency, zipfian, full_cache and cpu.")
    private List<Part> parts = List.of(Part.values());

    @Option(
            names = "--modes",
            split = ",",
            description = "Handover, and any of local, offloaded, remote_cache and hbase.")
    private List<Mode> modes = List.of(Mode.values());

    @Option(names = "--delays", split = ",", description = "For latency: milliseconds added to each storage read.")
    private List<Integer> delays = List.of(0, 1, 20);

    @Option(names = "--records", description = "Records of 1,000 bytes.")
    private int records = 200_000;

    @Option(names = "--warm-up", description = "Seconds of reading before each store's rehearsal.")
    private int warmUpSeconds = 20;

    @Option(names = "--quiet", description = "Seconds of reading before each compaction, for comparison.")
    private int quietSeconds = 4;

    @Option(names = "--rounds", description = "Compactions in each mode.")
    private int rounds = 3;

    @Option(names = "--plot", description = "An SVG file in which to draw the latency trials.")
    private @Nullable Path plot;

    @Mixin
    private Wakefulness wakefulness = new Wakefulness();

    @Override
    protected void run(Path scratch, Report report) throws IOException, InterruptedException, ExecutionException {
        require(records >= 20_000, "--records takes 20000 or more");
        require(
                rounds > 0 && quietSeconds > 0 && warmUpSeconds > 0,
                "--rounds, --quiet and --warm-up take a number above zero");
        require(delays.stream().allMatch(delay -> delay >= 0), "--delays takes zero or more");
        require(modes.contains(Mode.HANDOVER), "--modes must include handover, which the targets are for");
        require(
                plot == null || Files.isDirectory(plot.toAbsolutePath().resolveSibling("")),
                "--plot takes a file in a directory that exists");
        require(Host.cores() >= 2, "this benchmark needs two cores");
        Laboratory laboratory = new Laboratory(scratch, new HBaseProject(checkout()));
        Host.confineTo(1);
        try (Wakefulness awake = wakefulness.start()) {
            for (Part part : parts) {
                switch (part) {
                    case LATENCY -> measureLatency(laboratory, report);
                    case ZIPFIAN ->
                        laboratory
                                .run("Zipfian", Popularity.ZIPFIAN, shape(SMALL_CACHE, 0), rivals())
                                .reportMisses(report);
                    case FULL_CACHE ->
                        laboratory
                                .run("All cached", Popularity.UNIFORM, shape(LARGE_CACHE, 0), rivals())
                                .reportFullCache(report, Subject.inputBytes(new Rows(records)));
                    case CPU -> measureCpu(laboratory, report);
                }
            }
        }
    }

    private void measureLatency(Laboratory laboratory, Report report)
            throws IOException, InterruptedException, ExecutionException {
        List<Trials> all = new ArrayList<>();
        for (int delay : delays) {
            Trials trials = laboratory.run(
                    "Storage +" + delay + " ms", Popularity.HOT_RANGES, shape(SMALL_CACHE, delay), modes);
            trials.reportLatency(report);
            trials.reportMisses(report);
            all.add(trials);
        }
        if (plot != null) {
            Files.writeString(plot, Plot.of(all));
        }
    }

    private void measureCpu(Laboratory laboratory, Report report)
            throws IOException, InterruptedException, ExecutionException {
        Samples local = new Samples();
        Samples cold = new Samples();
        Samples warm = new Samples();
        try (Subject sinter = laboratory.start(SinterStore::new, shape(LARGE_CACHE, 0))) {
            sinter.topRate(Popularity.QUARTER, Duration.ofSeconds(warmUpSeconds));
            sinter.age(Popularity.QUARTER);
            for (int rehearsal = 0; rehearsal < CPU_REHEARSALS; rehearsal++) {
                sinter.regionServerMillis(Mode.LOCAL, Popularity.QUARTER);
                sinter.regionServerMillis(Mode.HANDOVER, Popularity.QUARTER);
            }
            for (int round = 0; round < rounds; round++) {
                local.add(sinter.regionServerMillis(Mode.LOCAL, Popularity.QUARTER));
                cold.add(sinter.regionServerMillis(Mode.OFFLOADED, Popularity.QUARTER));
                warm.add(sinter.regionServerMillis(Mode.HANDOVER, Popularity.QUARTER));
            }
        }
        report.compare("A quarter hot, offloaded: region server's CPU ms", cold, "local", local, Report.Target.NONE);
        report.compare(
                "A quarter hot, handover: region server's CPU ms", warm, "local", local, Report.Target.atMost(0.15));
    }

    private List<Mode> rivals() {
        return modes.stream()
                .filter(mode -> mode == Mode.HANDOVER || mode == Mode.HBASE)
                .toList();
    }

    private Shape shape(double cachePerData, int delayMillis) {
        int cacheMib = (int) (cachePerData * new Rows(records).bytes() / (1 << 20));
        return new Shape(
                Durability.FLUSH,
                cacheMib,
                cachePerData > 2,
                256,
                List.of(),
                true,
                Duration.ofMillis(delayMillis),
                true);
    }

    /** Runs the stores side by side on the same rows. One is idle while the other is measured. */
    private final class Laboratory {
        private final Path scratch;
        private final HBaseProject peer;

        Laboratory(Path scratch, HBaseProject peer) {
            this.scratch = scratch;
            this.peer = peer;
        }

        Trials run(String title, Popularity popularity, Shape shape, List<Mode> chosen)
                throws IOException, InterruptedException, ExecutionException {
            Trials trials = new Trials(title, popularity, quietSeconds);
            Duration warmUp = Duration.ofSeconds(warmUpSeconds);
            try (Subject hbase = chosen.contains(Mode.HBASE) ? start(peer::start, shape) : null;
                    Subject sinter = start(SinterStore::new, shape)) {
                if (hbase != null) {
                    trials.enter(hbase, List.of(Mode.HBASE), warmUp);
                }
                trials.enter(
                        sinter,
                        chosen.stream().filter(mode -> mode != Mode.HBASE).toList(),
                        warmUp);
                for (int round = 0; round < rounds; round++) {
                    trials.runRound();
                }
            }
            return trials;
        }

        Subject start(Store.Starter starter, Shape shape) throws IOException, InterruptedException {
            return new Subject(starter.start(Files.createTempDirectory(scratch, "store"), shape), new Rows(records));
        }
    }
}
