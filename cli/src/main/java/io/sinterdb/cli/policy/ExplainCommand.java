package io.sinterdb.cli.policy;

import io.sinterdb.cli.admin.Regions;
import io.sinterdb.cli.command.Grid;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.client.Explanation;
import io.sinterdb.client.RegionInfo;
import io.sinterdb.client.SinterClient;
import java.util.List;
import java.util.function.ToLongFunction;
import picocli.CommandLine.Command;

@Command(
        name = "explain",
        description = {
            "Draw a table's runs, with their cost and the planner's next step.",
            "Write amplification is file bytes written over bytes flushed. Read amplification is the most files that"
                    + " cover one key. Space amplification is file bytes over an estimate of what a full compaction would leave."
        },
        footer = "  sinter explain users")
public final class ExplainCommand extends TableCommand {
    private static final int BAR_CHARS = 24;

    @Override
    protected void run(SinterClient client) {
        Explanation table = client.admin().explain(table());
        say(table() + ": policy " + table.policy() + ", "
                + Show.count(table.regions().size(), "region"));
        if (table.regions().size() > 1) {
            amplification(table.regions());
        }
        long largest = table.regions().stream()
                .flatMap(region -> region.runs().stream())
                .mapToLong(Explanation.Run::bytes)
                .max()
                .orElse(0);
        for (Explanation.Region region : table.regions()) {
            RegionInfo status = region.status();
            say("");
            say("region " + status.id() + ", " + Regions.keys(status.range())
                    + (status.server().isEmpty() ? ", is not being served" : ", on " + status.server()));
            if (!status.server().isEmpty()) {
                draw(region, largest);
                amplification(List.of(region));
                region.jobs().forEach(reason -> say("  now:   " + reason));
                region.next().forEach(step -> say("  next:  " + step));
            }
            Regions.troubles(List.of(status)).forEach(line -> say("  " + line));
        }
    }

    private void draw(Explanation.Region region, long largest) {
        if (region.runs().isEmpty()) {
            say("  no files yet; " + Show.size(region.status().memtableBytes()) + " in memory");
            return;
        }
        Grid runs = new Grid("  LEVEL", "RUNS, NEWEST FIRST", ">SIZE", ">FILES", "KEYS");
        for (Explanation.Run run : region.runs()) {
            int length = (int) Math.round((double) BAR_CHARS * run.bytes() / Math.max(1, largest));
            runs.add(
                    "  " + run.level(),
                    length == 0 ? "▏" : "█".repeat(length),
                    Show.size(run.bytes()),
                    run.files(),
                    Regions.keys(run.span()));
        }
        runs.print(terminal().out());
    }

    private void amplification(List<Explanation.Region> regions) {
        long flushed = sum(regions, Explanation.Region::flushedBytes);
        long merged = sum(regions, Explanation.Region::compactedBytes);
        long stored = sum(regions, region -> region.status().bytes());
        long live = sum(regions, Explanation.Region::liveBytes);
        long gets = sum(regions, Explanation.Region::gets);
        long depth = regions.stream().mapToLong(Explanation.Region::depth).max().orElse(0);
        if (flushed > 0) {
            say("  write: " + Show.ratio(1 + (double) merged / flushed) + "x (" + Show.size(flushed) + " flushed, "
                    + Show.size(merged) + " merged)");
        }
        if (depth > 0) {
            String measured = gets == 0
                    ? "no gets yet"
                    : "gets have searched "
                            + Show.ratio((double) sum(regions, Explanation.Region::filesSearched) / gets)
                            + " on average";
            say("  read:  up to " + Show.count(depth, "file") + " for a key (" + measured + ")");
        }
        if (live > 0) {
            say("  space: about " + Show.ratio((double) stored / live) + "x (" + Show.size(stored)
                    + " stored, an estimated " + Show.size(live) + " live)");
        }
    }

    static long sum(List<Explanation.Region> regions, ToLongFunction<Explanation.Region> figure) {
        return regions.stream().mapToLong(figure).sum();
    }
}
