package io.sinterdb.cli.policy;

import io.sinterdb.cli.admin.TableOptions;
import io.sinterdb.cli.command.ClusterOptions;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Grid;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.SinterCommand;
import io.sinterdb.client.Explanation;
import io.sinterdb.client.SinterClient;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.planner.PlanningInput;
import io.sinterdb.planner.model.Advisor;
import io.sinterdb.planner.model.Load;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "advise",
        description = {
            "Rank the compaction policies for a workload, touching no data.",
            "It runs the real planners on a model of one region. With a TABLE, whatever is not given is taken from that"
                    + " table; without one it needs no cluster."
        },
        footer = {
            "  sinter advise users",
            "  sinter advise --load time-series --size 20GiB --writes 50000 --gets 100 --ttl 30d"
        })
public final class AdviseCommand extends SinterCommand {
    private static final long DEFAULT_SIZE = 8L << 30;
    private static final long DEFAULT_ENTRY_SIZE = 200;
    private static final double DEFAULT_RATE = 1000;
    /** A smaller difference in I/O is within the model's error. */
    private static final double NO_BETTER = 1.05;

    @Parameters(arity = "0..1", paramLabel = "TABLE", description = "A table whose size, requests and settings to use.")
    private @Nullable String table;

    @Option(
            names = "--load",
            paramLabel = "PATTERN",
            description = "How keys are written: uniform (the default), skewed, key-ordered or time-series.")
    private Load load = Load.UNIFORM;

    @Option(names = "--size", paramLabel = "SIZE", description = "Live data in a region. Default: 8GiB.")
    private @Nullable String size;

    @Option(names = "--entry-size", paramLabel = "SIZE", description = "A key with its value. Default: 200B.")
    private @Nullable String entrySize;

    @Option(names = "--writes", paramLabel = "N", description = "Writes a second. Default: 1000.")
    private @Nullable Long writes;

    @Option(names = "--gets", paramLabel = "N", description = "Gets a second. Default: 1000.")
    private @Nullable Long gets;

    @Option(names = "--scans", paramLabel = "N", description = "Scans a second. Default: 0.")
    private @Nullable Long scans;

    @Option(
            names = "--max-space",
            paramLabel = "X",
            description = "Rank last whatever stores more than this times the live data. Default: 2.")
    private String maxSpace = "2";

    @Mixin
    private final TableOptions options = new TableOptions();

    @Mixin
    private final ClusterOptions cluster = new ClusterOptions();

    /** What is known before the options are laid over it. */
    private record Basis(long size, long entrySize, PlanningInput.Workload rates, Settings settings) {}

    @Override
    protected void run() throws IOException {
        double spaceLimit = parse("--max-space", maxSpace, ValueType.decimal(1, 1000));
        Basis basis = table != null
                ? measure(table)
                : new Basis(
                        DEFAULT_SIZE,
                        DEFAULT_ENTRY_SIZE,
                        new PlanningInput.Workload(DEFAULT_RATE, DEFAULT_RATE, 0),
                        Settings.DEFAULTS);
        Settings settings = basis.settings().with(options.settings());
        PlanningInput.Workload rates = new PlanningInput.Workload(
                rate("--writes", writes, basis.rates().writes()),
                rate("--gets", gets, basis.rates().gets()),
                rate("--scans", scans, basis.rates().scans()));
        if (rates.equals(PlanningInput.Workload.IDLE)) {
            throw CommandException.badInput("the workload has no requests; give --writes, --gets or --scans");
        }
        Advisor.Description workload = new Advisor.Description(
                load,
                size == null ? basis.size() : parse("--size", size, ValueType.SIZE),
                entrySize == null ? basis.entrySize() : parse("--entry-size", entrySize, ValueType.size("1B", "17MiB")),
                rates);
        List<Advisor.Forecast> ranking;
        try (Progress progress = Progress.show(terminal(), () -> "running the planners")) {
            ranking = Advisor.rank(workload, settings, spaceLimit);
        }
        describe(workload);
        print(ranking, spaceLimit, ValueType.spell(settings.get(PolicySettings.POLICY)));
    }

    /** The ranking turns on the mix of requests, so a table's counts stand in for rates, scaled to 1,000 a second. */
    private Basis measure(String name) throws IOException {
        try (SinterClient client = cluster.connect(terminal())) {
            List<Explanation.Region> regions = client.admin().explain(name).regions();
            long entries = ExplainCommand.sum(regions, Explanation.Region::entries);
            if (entries == 0 && (size == null || entrySize == null)) {
                throw CommandException.badInput(
                        name + " has no files to measure; flush it, or give --size and --entry-size");
            }
            long raw = ExplainCommand.sum(regions, Explanation.Region::rawBytes);
            double expansion = (double) raw
                    / Math.max(
                            1,
                            ExplainCommand.sum(
                                    regions, region -> region.status().bytes()));
            long written = ExplainCommand.sum(regions, Explanation.Region::writes);
            long got = ExplainCommand.sum(regions, Explanation.Region::gets);
            long scanned = ExplainCommand.sum(regions, Explanation.Region::scans);
            double scale = DEFAULT_RATE / Math.max(1, written + got + scanned);
            return new Basis(
                    (long) (expansion * ExplainCommand.sum(regions, Explanation.Region::liveBytes) / regions.size()),
                    Math.max(1, raw / Math.max(1, entries)),
                    new PlanningInput.Workload(written * scale, got * scale, scanned * scale),
                    Settings.of(client.admin().describeTable(name).effectiveSettings()));
        }
    }

    private void describe(Advisor.Description workload) {
        PlanningInput.Workload rates = workload.rates();
        double total = rates.writes() + rates.gets() + rates.scans();
        terminal()
                .out()
                .printf(
                        Locale.ROOT,
                        "A %s load on regions of %s, with entries of %s: %.0f%% writes, %.0f%% gets, %.0f%% scans.%n%n",
                        ValueType.spell(workload.load()),
                        Show.size(workload.liveBytes()),
                        Show.size(workload.entryBytes()),
                        100 * rates.writes() / total,
                        100 * rates.gets() / total,
                        100 * rates.scans() / total);
    }

    private void print(List<Advisor.Forecast> ranking, double spaceLimit, String current) {
        Advisor.Forecast best = ranking.get(0);
        Grid grid = new Grid("POLICY", ">I/O", ">WRITE", ">RUNS", ">SPACE", ">PEAK", "");
        for (Advisor.Forecast forecast : ranking) {
            grid.add(
                    forecast.policy(),
                    Show.ratio(forecast.blocksPerSecond() / best.blocksPerSecond()),
                    Show.ratio(forecast.writeAmplification()),
                    Show.ratio(forecast.runs()),
                    Show.ratio(forecast.spaceAmplification()),
                    "+" + Math.round(100 * forecast.peakExtraSpace()) + "%",
                    (forecast.policy().equals(current) ? (table == null ? "(assumed) " : "(current) ") : "")
                            + (forecast.spaceAmplification() > spaceLimit ? "over --max-space" : "")
                            + (forecast.policy().equals("fifo") ? " drops data over fifo.max-size" : ""));
        }
        PrintWriter out = terminal().out();
        grid.print(out);
        out.println();
        out.println(
                "These are a model's forecasts. I/O is that of merges and uncached reads, relative to the first row.");
        out.println(
                "WRITE and SPACE are amplification, RUNS is what a read may meet, PEAK is the room that one job needs.");
        boolean goodEnough = ranking.stream()
                .filter(forecast -> forecast.policy().equals(current) && forecast.spaceAmplification() <= spaceLimit)
                .anyMatch(forecast -> forecast.blocksPerSecond() <= NO_BETTER * best.blocksPerSecond());
        out.println(
                goodEnough
                        ? "Keep " + current + ": no policy would save enough to matter."
                        : "To use the first: sinter table alter "
                                + Show.text(Objects.requireNonNullElse(table, "TABLE")) + " --policy " + best.policy());
    }

    private static double rate(String option, @Nullable Long given, double otherwise) {
        if (given != null && given < 0) {
            throw CommandException.badInput(option + " takes a number of requests a second, which is 0 or more");
        }
        return given == null ? otherwise : given.doubleValue();
    }

    private static <T> T parse(String option, String text, ValueType<T> type) {
        try {
            return type.parser().apply(text);
        } catch (IllegalArgumentException | ArithmeticException e) {
            throw CommandException.badInput(option + " takes " + type.description() + ", not " + Show.quoted(text));
        }
    }
}
