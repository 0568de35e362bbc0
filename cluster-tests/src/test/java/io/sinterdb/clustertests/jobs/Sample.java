package io.sinterdb.clustertests.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.BulkWriter;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;
import io.sinterdb.common.testing.Seeds;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** A table of small files that compacts only when asked, and a model of what it holds. */
final class Sample {
    static final int ROWS_PER_FILE = 128;

    final String name;
    final Table table;
    final NavigableMap<String, String> model = new TreeMap<>();

    private final SinterClient client;
    private final Random random = new Random(Seeds.next());

    Sample(SinterClient client, String name, Map<String, String> settings) {
        Map<String, String> all = new HashMap<>(Map.of(
                "compaction.auto", "false", "compression", "none", "block.size", "2KiB", "file.target-size", "16KiB"));
        all.putAll(settings);
        client.admin().createTable(name, List.of(), all);
        this.client = client;
        this.name = name;
        this.table = client.table(name);
    }

    /** Flushes two overlapping files, with overwrites and deletes, that merge into about this many. */
    Sample fill(int files) {
        int rows = files * ROWS_PER_FILE;
        write(rows, 1);
        client.admin().flush(name);
        write(rows, 3);
        String from = key(random.nextInt(rows - 20));
        String to = model.tailMap(from).keySet().stream().skip(10).findFirst().orElseThrow();
        table.deleteRange(from, to);
        model.subMap(from, to).clear();
        client.admin().flush(name);
        return this;
    }

    /** Writes every {@code stride}th of the first rows. */
    void write(int rows, int stride) {
        try (BulkWriter writer = table.bulkWriter()) {
            for (int row = 0; row < rows; row += stride) {
                byte[] value = new byte[55];
                random.nextBytes(value);
                model.put(key(row), HexFormat.of().formatHex(value));
                writer.put(key(row), model.get(key(row)));
            }
        }
    }

    void compact() {
        client.admin().compact(name);
    }

    CompletableFuture<Void> startCompaction() {
        return CompletableFuture.runAsync(this::compact, task -> new Thread(task, "compact").start());
    }

    /** The files that the table's jobs have finished and reported. */
    int finishedFiles() {
        return client.admin().compactions().ofTable(name).list().jobs().stream()
                .mapToInt(job -> job.finishedFiles())
                .sum();
    }

    void assertEqualsModel() {
        Map<String, String> found = new TreeMap<>();
        try (Scanner scanner = table.scan(Scan.all())) {
            scanner.forEach(entry -> found.put(entry.keyText(), entry.valueText()));
        }
        assertThat(found).isEqualTo(model);
    }

    static String key(int row) {
        return String.format("row-%06d", row);
    }
}
