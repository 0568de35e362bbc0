package io.sinterdb.cli.compactions;

import io.sinterdb.cli.command.ClusterCommand;
import io.sinterdb.cli.command.Grid;
import io.sinterdb.cli.command.Show;
import io.sinterdb.client.CompactionInfo;
import io.sinterdb.client.CompactionReport;
import io.sinterdb.client.Compactions;
import io.sinterdb.client.SinterClient;
import io.sinterdb.common.settings.ValueType;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Lists compaction jobs. */
@Command(
        name = "compactions",
        description = "List compaction jobs, or pause, resume or cancel them.",
        subcommands = {SteerCommand.Pause.class, SteerCommand.Resume.class, SteerCommand.Cancel.class},
        footer = {
            "  sinter compactions",
            "  sinter compactions --table logs --slices",
            "  sinter compactions pause --table logs",
            "  sinter compactions cancel 12.40"
        })
public final class CompactionsCommand extends ClusterCommand {
    @Option(names = "--table", paramLabel = "TABLE", description = "Only this table's jobs.")
    private @Nullable String table;

    @Option(names = "--slices", description = "Also show each running slice.")
    private boolean slices;

    @Option(names = "--json", description = "Print one JSON object.")
    private boolean json;

    @Override
    protected void run(SinterClient client) throws IOException {
        CompactionReport report = select(client, table).list();
        if (json) {
            ReportJson.print(report, terminal());
            return;
        }
        PrintWriter out = terminal().out();
        if (report.jobs().isEmpty()) {
            out.println("No compactions are under way.");
        } else {
            printJobs(report.jobs(), out);
        }
        if (slices && report.jobs().stream().anyMatch(job -> !job.slices().isEmpty())) {
            printSlices(report.jobs(), out);
        }
        printPools(report.pools(), out);
        if (report.allPaused()) {
            out.println("\nAll compactions are paused.");
        } else if (!report.pausedTables().isEmpty()) {
            out.println("\nPaused tables: " + Show.text(String.join(", ", report.pausedTables())));
        }
    }

    /** The manager knows tables only by their jobs, so the catalog is asked whether this one exists. */
    static Compactions select(SinterClient client, @Nullable String table) {
        if (table == null) {
            return client.admin().compactions();
        }
        client.admin().describeTable(table);
        return client.admin().compactions().ofTable(table);
    }

    private static void printJobs(List<CompactionInfo> jobs, PrintWriter out) {
        Grid grid = new Grid("JOB", "TABLE", "STATE", "URGENCY", ">SIZE", ">DONE", ">AGE", ">LEFT", "SERVER", "REASON");
        for (CompactionInfo job : jobs) {
            grid.add(
                    job.id(),
                    job.table(),
                    ValueType.spell(job.state()),
                    job.urgency(),
                    Show.size(job.inputBytes()),
                    percent(job.progress()),
                    Show.duration(job.age()),
                    job.timeLeft().map(Show::duration).orElse("-"),
                    servers(job),
                    job.detail().isEmpty() ? job.reason() : job.reason() + " (" + job.detail() + ")");
        }
        grid.print(out);
    }

    private static void printSlices(List<CompactionInfo> jobs, PrintWriter out) {
        Grid grid = new Grid("JOB", "SERVER", ">DONE", "FROM", "TO");
        for (CompactionInfo job : jobs) {
            for (CompactionInfo.Slice slice : job.slices()) {
                grid.add(
                        job.id(),
                        slice.server(),
                        percent(slice.progress()),
                        Show.brief(Show.bytes(slice.range().start())),
                        Show.brief(Show.bytes(slice.range().end())));
            }
        }
        out.println();
        grid.print(out);
    }

    private static void printPools(List<CompactionReport.Pool> pools, PrintWriter out) {
        Grid grid = new Grid("POOL", ">SERVERS", ">WANTED", ">SLOTS", ">BUSY", ">BACKLOG");
        for (CompactionReport.Pool pool : pools) {
            grid.add(
                    pool.name(),
                    pool.servers(),
                    pool.wantedServers(),
                    pool.slots(),
                    pool.busySlots(),
                    Show.size(pool.backlogBytes()));
        }
        out.println();
        grid.print(out);
    }

    private static String servers(CompactionInfo job) {
        if (job.local()) {
            return job.owner();
        }
        List<String> servers = job.slices().stream()
                .map(CompactionInfo.Slice::server)
                .distinct()
                .toList();
        return switch (servers.size()) {
            case 0 -> "-";
            case 1 -> servers.get(0);
            default -> servers.get(0) + " +" + (servers.size() - 1);
        };
    }

    private static String percent(double share) {
        return (int) (share * 100) + "%";
    }
}
