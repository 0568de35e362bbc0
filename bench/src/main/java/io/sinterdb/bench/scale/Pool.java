package io.sinterdb.bench.scale;

import io.sinterdb.bench.Report;
import io.sinterdb.bench.Samples;
import io.sinterdb.bench.store.Cluster;
import io.sinterdb.bench.store.Host;
import io.sinterdb.bench.store.Rows;
import io.sinterdb.client.Admin;
import io.sinterdb.client.BulkWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** One large job on a pool of one compaction server, and on a pool of two. Each server has one core. */
final class Pool {
    private static final int FILES = 8;
    private static final String SNAPSHOT = "unmerged";

    private Pool() {}

    static void measure(Path directory, Rows rows, int rounds, Report report) throws IOException {
        long fileMib = (rows.bytes() >> 20) / FILES + 16;
        try (Cluster cluster = new Cluster(
                directory,
                Map.of(
                        "durability",
                        "flush",
                        "compaction.auto",
                        "false",
                        "compaction.mode",
                        "remote",
                        "memtable.size",
                        2 * fileMib + "MiB",
                        "memtable.budget",
                        4 * fileMib + "MiB"))) {
            cluster.addRegionServer(List.of());
            cluster.addCompactionServer(Host.onCore(0), "one");
            cluster.addCompactionServer(Host.onCore(0), "two");
            cluster.addCompactionServer(Host.onCore(1), "two");
            Admin admin = cluster.client().admin();
            admin.createTable("source");
            for (int file = 0; file < FILES; file++) {
                try (BulkWriter writer = cluster.client().table("source").bulkWriter()) {
                    rows.every(FILES, file).forEachRemaining(row -> writer.put(row.getKey(), row.getValue()));
                }
                admin.flush("source");
            }
            admin.createSnapshot("source", SNAPSHOT);

            Samples one = new Samples();
            Samples two = new Samples();
            // The rounds below zero let the servers compile their code.
            for (int round = -3; round < rounds; round++) {
                double alone = speed(admin, "one", rows);
                double together = speed(admin, "two", rows);
                System.err.printf("One server: %.0f MB/s; two: %.0f MB/s%n", alone, together);
                if (round >= 0) {
                    one.add(alone);
                    two.add(together);
                }
            }
            report.compare(
                    "One job on two compaction servers, MB/s", two, "one server", one, Report.Target.atLeast(1.6));
        }
    }

    /** From the request until reads use the result. */
    private static double speed(Admin admin, String pool, Rows rows) {
        admin.cloneSnapshot(SNAPSHOT, "clone");
        admin.alterTable("clone", Map.of("compaction.pool", pool));
        long start = System.nanoTime();
        admin.compact("clone");
        double seconds = (System.nanoTime() - start) / 1e9;
        admin.dropTable("clone");
        return rows.bytes() / 1e6 / seconds;
    }
}
