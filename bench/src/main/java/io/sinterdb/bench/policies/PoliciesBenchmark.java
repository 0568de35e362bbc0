package io.sinterdb.bench.policies;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.bench.Benchmark;
import io.sinterdb.bench.Report;
import io.sinterdb.cli.command.Grid;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.planner.model.Load;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.rocksdb.CompactionStyle;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench policies}. */
@Command(
        name = "policies",
        description = {
            "Write, read and space amplification, and temporary space, of every compaction policy.",
            "One region takes a seeded load in equal flushes, and settles after each. Nothing is timed, so a file system in memory (--dir) gives the same figures sooner."
        })
public final class PoliciesBenchmark extends Benchmark {
    private static final Report.Target FEWER = Report.Target.atMost(0.99);
    private static final Report.Target MORE = Report.Target.atLeast(1.01);

    @Option(names = "--flushes", description = "Flushes in each load. The live data is about a third of them.")
    private int flushes = 300;

    @Option(names = "--load", split = ",", description = "The loads in the table. The checks run what they need.")
    private List<Load> loads = List.of(Load.values());

    private final Map<String, Trial.Costs> measured = new HashMap<>();

    @Override
    protected void run(Path scratch, Report report) throws Exception {
        require(flushes >= 150, "--flushes takes 150 or more, or the trees are too shallow to differ");
        for (Load load : loads) {
            Grid grid =
                    new Grid(ValueType.spell(load).toUpperCase(Locale.ROOT), ">WRITE", ">READ", ">SPACE", ">TEMPORARY");
            for (PolicySettings.Name policy : PolicySettings.Name.values()) {
                Trial.Costs costs = costs(scratch, load, ValueType.spell(policy));
                grid.add(Stream.concat(
                                Stream.of(ValueType.spell(policy)),
                                Stream.of(costs.writes(), costs.runs(), costs.space(), costs.temporary())
                                        .map(figure -> String.format(Locale.ROOT, "%.2f", figure)))
                        .toArray());
            }
            PrintWriter out = new PrintWriter(System.out, true, UTF_8);
            grid.print(out);
            out.println();
        }
        checkAmplification(scratch, report);
        checkFluid(scratch, report);
        new Traits(scratch, flushes, report).checkAll();
        for (Load load : List.of(Load.UNIFORM, Load.SKEWED)) {
            for (CompactionStyle style : List.of(CompactionStyle.LEVEL, CompactionStyle.UNIVERSAL)) {
                String policy = style == CompactionStyle.LEVEL ? "leveled" : "universal";
                double rocks = RocksTrial.writeAmplification(scratch, style, new Writes(load, flushes));
                report.compare(
                        policy + ": writes, " + ValueType.spell(load),
                        costs(scratch, load, policy).writes(),
                        "RocksDB",
                        rocks,
                        Report.Target.atMost(1.1));
            }
        }
    }

    private void checkAmplification(Path scratch, Report report) throws IOException {
        Trial.Costs leveled = costs(scratch, Load.UNIFORM, "leveled");
        Trial.Costs tiered = costs(scratch, Load.UNIFORM, "size-tiered");
        Trial.Costs hybrid = costs(scratch, Load.UNIFORM, "tiered-leveled");
        Trial.Costs lazy = costs(scratch, Load.UNIFORM, "lazy-leveled");
        report.compare("leveled: most space", leveled.maxSpace(), "a full compaction", 1, Report.Target.atMost(1.25));
        report.compare(
                "leveled: writes in key order",
                costs(scratch, Load.KEY_ORDERED, "leveled").writes(),
                "flushes",
                1,
                Report.Target.atMost(1.1));
        for (String policy : List.of("leveled-n", "tiered-leveled", "lazy-leveled", "guarded")) {
            report.compare(
                    policy + ": writes",
                    costs(scratch, Load.UNIFORM, policy).writes(),
                    "leveled",
                    leveled.writes(),
                    FEWER);
        }
        report.compare("tiered-leveled: writes", hybrid.writes(), "size-tiered", tiered.writes(), MORE);
        report.compare("tiered-leveled: space", hybrid.space(), "leveled", leveled.space(), MORE);
        report.compare("tiered-leveled: space", hybrid.space(), "size-tiered", tiered.space(), FEWER);
        report.compare("lazy-leveled: space", lazy.space(), "size-tiered", tiered.space(), FEWER);
        report.compare("size-tiered: writes", tiered.writes(), "leveled", leveled.writes(), Report.Target.atMost(0.7));
        report.compare(
                "fifo: writes", costs(scratch, Load.UNIFORM, "fifo").writes(), "flushes", 1, Report.Target.atMost(1));
    }

    /** Tiering by levels and tiering by sizes cut their tiers differently, so those two are only near each other. */
    private void checkFluid(Path scratch, Report report) throws IOException {
        record Likeness(String ratio, String upperRuns, String lastRuns, String policy, double tolerance) {}
        for (Likeness like : List.of(
                new Likeness("10", "1", "1", "leveled", 1.05),
                new Likeness("4", "3", "1", "lazy-leveled", 1.05),
                new Likeness("4", "3", "3", "size-tiered", 1.25))) {
            double fluid = costs(
                            scratch,
                            Load.UNIFORM,
                            "fluid",
                            "level.size-ratio",
                            like.ratio(),
                            "fluid.upper-runs",
                            like.upperRuns(),
                            "fluid.last-runs",
                            like.lastRuns())
                    .writes();
            double other = costs(scratch, Load.UNIFORM, like.policy()).writes();
            String measure =
                    "fluid T=" + like.ratio() + " K=" + like.upperRuns() + " Z=" + like.lastRuns() + ": writes";
            report.compare(
                    measure,
                    fluid,
                    like.policy(),
                    other,
                    fluid >= other
                            ? Report.Target.atMost(like.tolerance())
                            : Report.Target.atLeast(1 / like.tolerance()));
        }
    }

    private Trial.Costs costs(Path scratch, Load load, String policy, String... settings) throws IOException {
        String cell = load + " " + policy + " " + String.join(" ", settings);
        Trial.Costs costs = measured.get(cell);
        if (costs == null) {
            try (Trial trial = new Trial(scratch, policy, settings)) {
                costs = trial.run(new Writes(load, flushes));
            }
            measured.put(cell, costs);
            System.err.printf(
                    Locale.ROOT, "%s: writes %.2f, space %.2f%n", cell.strip(), costs.writes(), costs.space());
        }
        return costs;
    }
}
