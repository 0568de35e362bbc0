package io.sinterdb.cli.compactions;

import io.sinterdb.cli.command.ClusterCommand;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Show;
import io.sinterdb.client.Compactions;
import io.sinterdb.client.SinterClient;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Acts on one job, on a table's jobs, or on all. */
@SuppressWarnings("NullAway.Init") // Set by picocli.
abstract class SteerCommand extends ClusterCommand {
    @Spec
    private CommandSpec self;

    @Parameters(arity = "0..1", paramLabel = "JOB", description = "A job's id, as 'sinter compactions' shows it.")
    private @Nullable String job;

    @Option(names = "--table", paramLabel = "TABLE", description = "This table's jobs.")
    private @Nullable String table;

    @Option(names = "--all", description = "Every table's jobs.")
    private boolean all;

    /** Returns what to tell the user. */
    abstract String steer(Compactions jobs, boolean single);

    @Override
    protected final void run(SinterClient client) {
        // These would go to the listing, and a --cluster among them would leave this acting on another cluster.
        if (!self.parent().commandLine().getParseResult().matchedOptions().isEmpty()) {
            throw CommandException.badInput("an option stands before '" + self.name() + "'; put it after");
        }
        if (all == (job != null || table != null)) {
            throw CommandException.badInput("say which jobs: give a job's id, --table TABLE or --all");
        }
        Compactions jobs = select(client);
        say(steer(job == null ? jobs : jobs.job(job), job != null));
    }

    /** A table that was dropped while it was paused can still be resumed. */
    private Compactions select(SinterClient client) {
        Compactions jobs = client.admin().compactions();
        return table != null && !jobs.ofTable(table).list().pausedTables().isEmpty()
                ? jobs.ofTable(table)
                : CompactionsCommand.select(client, table);
    }

    @Command(
            name = "pause",
            description = {
                "Stop jobs, and keep the files that they have finished.",
                "With --table or --all, later jobs wait too, so writes will stall in the end."
            },
            footer = {"  sinter compactions pause 12.40", "  sinter compactions pause --all"})
    static final class Pause extends SteerCommand {
        @Override
        String steer(Compactions jobs, boolean single) {
            return "paused " + Show.count(jobs.pause(), "job") + (single ? "" : "; later jobs wait too");
        }
    }

    @Command(
            name = "resume",
            description = "Let paused jobs run again.",
            footer = {"  sinter compactions resume --table logs", "  sinter compactions resume --all"})
    static final class Resume extends SteerCommand {
        @Override
        String steer(Compactions jobs, boolean single) {
            return "resumed " + Show.count(jobs.resume(), "job");
        }
    }

    @Command(
            name = "cancel",
            description = {
                "Abandon jobs, which leaves the data as it was.",
                "A region may plan the same work again later, unless its table has compaction.auto=false."
            },
            footer = {"  sinter compactions cancel 12.40", "  sinter compactions cancel --table logs"})
    static final class Cancel extends SteerCommand {
        @Override
        String steer(Compactions jobs, boolean single) {
            return "cancelled " + Show.count(jobs.cancel(), "job");
        }
    }
}
