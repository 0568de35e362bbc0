package io.sinterdb.cli.demo;

import com.google.common.collect.Lists;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.Show;
import io.sinterdb.client.Admin;
import io.sinterdb.client.BulkWriter;
import io.sinterdb.client.ClusterStatus;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** Loads one table, and compacts it under readers as often as asked, each time from the same state. */
final class Experiment {
    static final int READS_PER_SECOND = 1000;

    private static final String TABLE = "demo";
    private static final long SAMPLE_MILLIS = 100;
    /** One row in this many is written again before each compaction, to give it newer files to merge. */
    private static final int REWRITE_STRIDE = 50;

    private static final int WARMING_GROUP = 500;

    private final Admin admin;
    private final Table table;
    private final Dataset data;
    private volatile String state = "";

    Experiment(SinterClient client, Dataset data) {
        this.admin = client.admin();
        this.table = client.table(TABLE);
        this.data = data;
    }

    /** What is going on, for another thread to show. */
    String state() {
        return state;
    }

    void load() {
        admin.createTable(TABLE, List.of(), Map.of("compaction.auto", "false"));
        write(1);
    }

    /** Reads for {@code quiet}, compacts, and reads on for {@code after}. */
    Trial run(Way way, Duration quiet, Duration after) throws InterruptedException {
        admin.alterTable(TABLE, way.settings());
        write(REWRITE_STRIDE);
        warm();
        List<Trial.Sample> samples = new ArrayList<>();
        try (Readers readers = Readers.start(table.async(), data, READS_PER_SECOND)) {
            watch("before", readers, samples, () -> readers.elapsedMillis() >= quiet.toMillis());
            long start = readers.elapsedMillis();
            CompletableFuture<Long> end = CompletableFuture.supplyAsync(() -> {
                admin.compact(TABLE);
                return readers.elapsedMillis();
            });
            watch("during", readers, samples, end::isDone);
            long finish = end.join() + after.toMillis();
            watch("after", readers, samples, () -> readers.elapsedMillis() >= finish);
            return new Trial(way, READS_PER_SECOND, readers.finish(), samples, start, end.join());
        }
    }

    private void write(int stride) {
        try (BulkWriter writer = table.bulkWriter()) {
            for (int row = 0; row < data.rows(); row += stride) {
                writer.put(Dataset.key(row), Dataset.value(row));
                if (row % 1000 == 0) {
                    state = "writing " + Progress.bar(row, data.rows());
                }
            }
        }
        state = "flushing";
        admin.flush(TABLE);
    }

    private void warm() {
        state = "reading the hot set into the cache";
        List<byte[]> keys = IntStream.range(0, data.hotRows())
                .map(data::hotRow)
                .mapToObj(Dataset::key)
                .toList();
        Lists.partition(keys, WARMING_GROUP).forEach(table::getAll);
    }

    private void watch(String phase, Readers readers, List<Trial.Sample> samples, BooleanSupplier done)
            throws InterruptedException {
        do {
            ClusterStatus.Server server = admin.status().servers().stream()
                    .filter(candidate -> candidate.role().equals("region-server"))
                    .findFirst()
                    .orElseThrow(() -> CommandException.failed("the demo's region server has died; run it again"));
            samples.add(new Trial.Sample(
                    readers.elapsedMillis(), server.cacheMisses(), server.warmedBlocks(), server.compactedBytes()));
            state = phase + " the compaction: "
                    + Show.number(server.cacheMisses() - samples.get(0).misses()) + " misses";
            Thread.sleep(SAMPLE_MILLIS);
        } while (!done.getAsBoolean());
    }
}
