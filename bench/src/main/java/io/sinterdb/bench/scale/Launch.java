package io.sinterdb.bench.scale;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.bench.Report;
import io.sinterdb.bench.Samples;
import io.sinterdb.bench.store.Client;
import io.sinterdb.bench.store.HBaseProject;
import io.sinterdb.bench.store.Rows;
import io.sinterdb.bench.store.Shape;
import io.sinterdb.bench.store.Store;
import io.sinterdb.client.SinterClient;
import io.sinterdb.common.settings.TableSettings.Durability;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The time from starting a store in an empty directory until it has made a table and acknowledged a synced write. */
final class Launch {
    private static final Pattern READY = Pattern.compile("ready at (\\S+),.*");
    private static final Shape SHAPE =
            new Shape(Durability.SYNC, 512, false, 128, List.of(), false, Duration.ZERO, false);

    private final String sinter;
    private final HBaseProject peer;
    private final Path scratch;

    Launch(Path checkout, Path scratch) throws IOException, InterruptedException {
        this.sinter = checkout.resolve("bin").resolve("sinter").toString();
        this.peer = new HBaseProject(checkout);
        this.scratch = scratch;
    }

    void measure(int rounds, Report report) throws IOException, InterruptedException {
        // The first launch builds the command and lists its classes. The second saves them, while HBase has its turn.
        launchSinter();
        launchSinter();
        launchHBase();
        Samples ours = new Samples();
        Samples theirs = new Samples();
        for (int round = 0; round < rounds; round++) {
            ours.add(launchSinter());
            theirs.add(launchHBase());
        }
        report.compare("Launch to first write, s", ours, "HBase", theirs, Report.Target.atMost(0.4));
    }

    private double launchSinter() throws IOException, InterruptedException {
        Path directory = Files.createTempDirectory(scratch, "sinter");
        Path log = scratch.resolve("sinter.log");
        long start = System.nanoTime();
        Process local = new ProcessBuilder(
                        sinter, "local", "--dir", directory.toString(), "--port", "0", "--region-servers", "1")
                .redirectError(log.toFile())
                .start();
        try {
            Matcher ready =
                    READY.matcher(String.valueOf(local.inputReader(UTF_8).readLine()));
            if (!ready.matches()) {
                throw new IOException("sinter local did not start:\n" + Files.readString(log));
            }
            try (SinterClient client = SinterClient.connect(ready.group(1))) {
                client.admin().createTable(Client.TABLE);
                client.table(Client.TABLE).put("first", "write");
            }
            return (System.nanoTime() - start) / 1e9;
        } finally {
            local.destroy();
            local.waitFor();
        }
    }

    private double launchHBase() throws IOException {
        Path directory = Files.createTempDirectory(scratch, "hbase");
        long start = System.nanoTime();
        try (Store store = peer.launch(directory, SHAPE)) {
            store.client().put(Rows.key(0), new byte[1]).join();
            return (System.nanoTime() - start) / 1e9;
        }
    }
}
