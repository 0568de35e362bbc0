package io.sinterdb.bench.scale;

import io.sinterdb.bench.Report;
import io.sinterdb.bench.Samples;
import io.sinterdb.bench.store.Client;
import io.sinterdb.bench.store.Cluster;
import io.sinterdb.bench.store.Host;
import io.sinterdb.bench.store.Rows;
import io.sinterdb.client.Admin;
import io.sinterdb.client.AsyncTable;
import io.sinterdb.client.RegionInfo;
import io.sinterdb.client.SinterException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Offers a region server more writes than it can merge away, with reads that keep its cache full. The first third of the
 * time fills the table, and the last third is compared with the second.
 */
final class Overload {
    /** Writes go round these, so that the table stops growing. */
    private static final Rows ROWS = new Rows(1_000_000);

    /** Where the client shares the cores, it cannot outrun the merges unless they are held to a rate. */
    private static final String MERGE_RATE = "6MiB";

    private static final int REGIONS = 4;
    private static final int IN_FLIGHT = 8192;
    private static final int READ_EVERY = 16;
    private static final Duration SAMPLE_EVERY = Duration.ofSeconds(2);

    private record Sample(double residentMib, double backlogMib, double files, boolean pushedBack) {}

    private final Duration length;
    private final Semaphore room = new Semaphore(IN_FLIGHT);
    private final LongAdder answered = new LongAdder();
    private final LongAdder errors = new LongAdder();
    private volatile boolean over;

    Overload(Duration length) {
        this.length = length;
    }

    void measure(Path directory, Report report) throws IOException, InterruptedException {
        Map<String, String> settings = new HashMap<>(Footprint.SETTINGS);
        settings.put("compaction.rate-limit", MERGE_RATE);
        try (Cluster cluster = new Cluster(directory, settings)) {
            ProcessHandle server = cluster.addRegionServer(List.of());
            cluster.addCompactionServer(List.of(), "default");
            List<byte[]> splits = IntStream.range(1, REGIONS)
                    .mapToObj(i -> Rows.key(i * (ROWS.count() / REGIONS)))
                    .toList();
            cluster.client().admin().createTable(Client.TABLE, splits, Map.of());
            Thread load =
                    new Thread(() -> offer(cluster.client().table(Client.TABLE).async()), "load");
            load.start();
            List<Sample> samples;
            try {
                samples = watch(cluster.client().admin(), server);
            } finally {
                over = true;
                load.join();
            }
            report(samples, report);
            Footprint.report("Overload", server, report);
        }
    }

    private void offer(AsyncTable table) {
        SplittableRandom random = new SplittableRandom(1);
        for (long sent = 0; !over; sent++) {
            room.acquireUninterruptibly();
            byte[] key = Rows.key(random.nextInt(ROWS.count()));
            CompletableFuture<?> call = sent % READ_EVERY == 0 ? table.get(key) : table.put(key, Rows.value(random));
            call.whenComplete((result, failure) -> onAnswer(failure));
        }
        room.acquireUninterruptibly(IN_FLIGHT);
    }

    private void onAnswer(@Nullable Throwable failure) {
        if (failure == null) {
            answered.increment();
        } else if (!(failure instanceof SinterException.Overloaded)) {
            if (errors.sum() == 0) {
                System.err.println("The first error: " + failure);
            }
            errors.increment();
        }
        room.release();
    }

    private List<Sample> watch(Admin admin, ProcessHandle server) throws InterruptedException {
        List<Sample> samples = new ArrayList<>();
        long start = System.nanoTime();
        while (System.nanoTime() - start < length.toNanos()) {
            Thread.sleep(SAMPLE_EVERY.toMillis());
            List<RegionInfo> regions = admin.status().regions();
            Sample sample = new Sample(
                    Host.residentMib(server),
                    regions.stream().mapToDouble(RegionInfo::pendingBytes).sum() / (1 << 20),
                    regions.stream().mapToDouble(RegionInfo::files).sum(),
                    regions.stream().anyMatch(region -> !region.stall().isEmpty()));
            samples.add(sample);
            if (samples.size() % 15 == 0) {
                System.err.printf(
                        "%,d calls answered; %.0f MiB resident; %.0f MiB to merge in %.0f files%s%n",
                        answered.sum(),
                        sample.residentMib(),
                        sample.backlogMib(),
                        sample.files(),
                        sample.pushedBack() ? "; pushing back" : "");
            }
        }
        return samples;
    }

    private void report(List<Sample> samples, Report report) {
        compareThirds("most resident MiB", samples, Sample::residentMib, 1.05, report);
        compareThirds("largest backlog, MiB", samples, Sample::backlogMib, 1.25, report);
        compareThirds("most files", samples, Sample::files, 1.25, report);
        double pushedBack = samples.stream().filter(Sample::pushedBack).count();
        report.bound(
                "Overload: % of the time that writes were held back",
                Samples.of(100 * pushedBack / samples.size()), Report.Target.atLeast(10));
        report.bound(
                "Overload: calls answered a second",
                Samples.of(answered.doubleValue() / length.toSeconds()),
                Report.Target.NONE);
        report.bound(
                "Overload: errors other than push-back", Samples.of(errors.doubleValue()), Report.Target.atMost(0));
    }

    private static void compareThirds(
            String measure, List<Sample> samples, ToDoubleFunction<Sample> figure, double bound, Report report) {
        int third = samples.size() / 3;
        double middle = samples.subList(third, 2 * third).stream()
                .mapToDouble(figure)
                .max()
                .orElseThrow();
        double last = samples.subList(2 * third, samples.size()).stream()
                .mapToDouble(figure)
                .max()
                .orElseThrow();
        report.compare("Overload, last third: " + measure, last, "second third", middle, Report.Target.atMost(bound));
    }
}
