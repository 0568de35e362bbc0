package io.sinterdb.bench.scale;

import static java.util.Objects.requireNonNull;

import io.sinterdb.bench.Report;
import io.sinterdb.bench.Samples;
import io.sinterdb.bench.store.Client;
import io.sinterdb.bench.store.Cluster;
import io.sinterdb.bench.store.Host;
import io.sinterdb.bench.store.Rows;
import io.sinterdb.client.AsyncTable;
import io.sinterdb.client.BulkWriter;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** The same work on a table, and on one of ten times its size, in turn on one region server. */
final class Growth {
    /** Only a step that lasts some tenths of a second can be timed, so a table of few rows needs more gets for each. */
    record Size(int records, int regions, int gets) {}

    /** Ten, and a fifth more for the noise between two runs. */
    private static final Report.Target TENFOLD = Report.Target.atMost(12);

    private static final int IN_FLIGHT = 64;

    /** A prime, so that its multiples visit every row in a scattered order. */
    private static final long SCATTER = 2_654_435_761L;

    private final String what;
    private final Size small;
    private final Size large;

    Growth(String what, Size small, Size large) {
        this.what = "Ten times the " + what;
        this.small = small;
        this.large = large;
    }

    void measure(Path directory, int rounds, Report report) throws IOException {
        try (Cluster cluster = new Cluster(directory, Footprint.SETTINGS)) {
            ProcessHandle server = cluster.addRegionServer(List.of());
            cluster.addCompactionServer(List.of(), "default");
            Map<String, Samples> ofSmall = new LinkedHashMap<>();
            Map<String, Samples> ofLarge = new LinkedHashMap<>();
            // Unless the code is compiled first, the small table pays for that and flatters the large one.
            for (int warmUp = 0; warmUp < 3; warmUp++) {
                new Life(cluster.client(), small, new HashMap<>()).run();
            }
            double smallPeak = Host.peakResidentMib(server);
            for (int round = 0; round < rounds; round++) {
                new Life(cluster.client(), small, ofSmall).run();
                new Life(cluster.client(), large, ofLarge).run();
            }
            ofLarge.forEach((step, seconds) -> report.compare(
                    what + ": " + step + ", s", seconds, "a tenth", requireNonNull(ofSmall.get(step)), TENFOLD));
            report.compare(what + ": peak resident MiB", Host.peakResidentMib(server), "a tenth", smallPeak, TENFOLD);
            Footprint.report(what, server, report);
        }
    }

    /** One table, from its creation until it is dropped. Each step's time is added to {@code seconds}. */
    private record Life(SinterClient client, Size size, Map<String, Samples> seconds) {
        void run() {
            Table table = client.table(Client.TABLE);
            List<byte[]> splits = IntStream.range(1, size.regions())
                    .mapToObj(region -> Rows.key(region * (size.records() / size.regions())))
                    .toList();
            time("create and write", () -> {
                client.admin().createTable(table.name(), splits, Map.of());
                write(table);
            });
            time("flush and compact", () -> client.admin().compact(table.name()));
            time("get", () -> get(table.async()));
            time("scan", () -> scan(table));
            client.admin().dropTable(table.name());
        }

        private void write(Table table) {
            SplittableRandom random = new SplittableRandom(size.records());
            try (BulkWriter writer = table.bulkWriter()) {
                for (int i = 0; i < size.records(); i++) {
                    writer.put(scatteredKey(i), Rows.value(random));
                }
            }
        }

        private void get(AsyncTable table) {
            Queue<CompletableFuture<byte[]>> sent = new ArrayDeque<>();
            for (int i = 0; i < size.gets(); i++) {
                sent.add(table.get(scatteredKey(i)).thenApply(Optional::orElseThrow));
                if (sent.size() == IN_FLIGHT) {
                    sent.remove().join();
                }
            }
            sent.forEach(CompletableFuture::join);
        }

        private void scan(Table table) {
            try (Scanner scanner = table.scan(Scan.all())) {
                long found = scanner.stream().count();
                if (found != size.records()) {
                    throw new IllegalStateException("a scan found " + found + " rows of " + size.records());
                }
            }
        }

        private byte[] scatteredKey(int i) {
            return Rows.key((int) (i * SCATTER % size.records()));
        }

        private void time(String step, Runnable work) {
            long start = System.nanoTime();
            work.run();
            double took = (System.nanoTime() - start) / 1e9;
            seconds.computeIfAbsent(step, unseen -> new Samples()).add(took);
            System.err.printf("%,d records in %,d regions: %s, %.2f s%n", size.records(), size.regions(), step, took);
        }
    }
}
