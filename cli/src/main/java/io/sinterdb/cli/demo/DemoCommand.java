package io.sinterdb.cli.demo;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.SinterCommand;
import io.sinterdb.client.SinterClient;
import io.sinterdb.common.settings.RegionServerSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.StorageSettings;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "demo",
        description = {
            "Measure what a compaction does to readers, with and without Sinter's ideas.",
            "It starts a temporary cluster on loopback, takes about 90 seconds, and leaves nothing behind."
        },
        footer = "  sinter demo")
public final class DemoCommand extends SinterCommand {
    private static final long CACHE_BYTES = 96 << 20;
    private static final String READ_DELAY = "2ms";

    @Option(names = "--rows", paramLabel = "N", description = "Rows of 1 KB to load. Default: 200000.")
    private int rows = 200_000;

    @Option(
            names = "--watch",
            paramLabel = "TIME",
            description = "How long to read on after each compaction. Default: 7s.")
    private Duration watch = Duration.ofSeconds(7);

    @Override
    protected void run() throws IOException, InterruptedException {
        if (rows < 1000 || rows > 400_000 || watch.compareTo(Duration.ofMinutes(1)) > 0) {
            throw CommandException.badInput(
                    "the demo takes 1000 to 400000 --rows, so that its hot set fits its cache, and a --watch of up to 1m");
        }
        Style style = new Style(terminal().showsColor());
        Dataset data = new Dataset(rows);
        introduce(style, data);
        TemporaryCluster cluster = new TemporaryCluster();
        try (cluster) {
            List<Trial> trials = measure(cluster, data);
            new Report(terminal().out(), style, trials).print();
            conclude(style, trials);
        } catch (IOException | InterruptedException | RuntimeException e) {
            if (!cluster.isSignalled()) {
                throw e;
            }
        }
    }

    private List<Trial> measure(TemporaryCluster cluster, Dataset data) throws IOException, InterruptedException {
        Settings settings = Settings.DEFAULTS
                .with(RegionServerSettings.CACHE_SIZE, CACHE_BYTES + "B")
                .with(StorageSettings.READ_DELAY, READ_DELAY);
        String address;
        try (Progress step =
                step("starting ZooKeeper, a coordinator, a region server and a compaction server", () -> "")) {
            address = cluster.start(settings);
        }
        try (SinterClient client = SinterClient.connect(address)) {
            Experiment experiment = new Experiment(client, data);
            try (Progress step = step("loading " + Show.number(data.rows()) + " rows", experiment::state)) {
                experiment.load();
            }
            // Otherwise the first trial would pay for compiling the code that all three run.
            try (Progress step = step("rehearsing, so that no trial meets a cold JVM", experiment::state)) {
                experiment.run(Way.LOCAL_COLD, watch.dividedBy(7), watch.dividedBy(3));
                experiment.run(Way.OFFLOADED_WARM, watch.dividedBy(7), watch.dividedBy(3));
            }
            List<Trial> trials = new ArrayList<>();
            for (Way way : Way.values()) {
                try (Progress step =
                        step("trial " + (trials.size() + 1) + " of 3: " + way.title(), experiment::state)) {
                    trials.add(experiment.run(way, watch.multipliedBy(3).dividedBy(7), watch));
                }
            }
            return trials;
        }
    }

    private Progress step(String title, Supplier<String> state) {
        terminal().err().println("  " + title);
        return Progress.show(terminal(), () -> "    " + state.get());
    }

    private void introduce(Style style, Dataset data) {
        terminal()
                .out()
                .printf(
                        """
                %s

                A compaction replaces a table's files, and the cached blocks of the old ones
                turn useless. Sinter merges on another server, and then hands reads over to the
                new files range by range, warming the blocks that were being read.

                Here %s reads a second go to the hot fifth of a %s table, behind a
                %s cache, while the whole table is compacted in three ways.

                """,
                        style.bold("Sinter: do reads notice a compaction?"),
                        Show.number(Experiment.READS_PER_SECOND),
                        Show.size(data.bytes()),
                        Show.size(CACHE_BYTES));
    }

    private static String misses(List<Trial> trials, Way way) {
        return Show.number(trials.stream()
                .filter(trial -> trial.way() == way)
                .mapToLong(trial -> trial.gain().misses())
                .sum());
    }

    private void conclude(Style style, List<Trial> trials) {
        PrintWriter out = terminal().out();
        out.println();
        out.println(style.bold("A cold switch cost "
                + misses(trials, Way.OFFLOADED_COLD)
                + " cache misses. The handover cost "
                + misses(trials, Way.OFFLOADED_WARM) + "."));
        out.println();
        Stream.of(
                        "All "
                                + Show.number(trials.stream()
                                        .mapToLong(trial -> trial.latencyMicros().length)
                                        .sum())
                                + " reads gave the right value. Latency counts from when a read was due.",
                        "Each storage read is delayed by " + READ_DELAY + ", to stand for HDFS. All the servers share",
                        "this machine's " + Show.count(Runtime.getRuntime().availableProcessors(), "processor")
                                + ", so even an offloaded merge competes with reads.")
                .map(style::faint)
                .forEach(out::println);
        out.println();
        out.println("Next: 'sinter local' starts a cluster that keeps its data.");
    }
}
