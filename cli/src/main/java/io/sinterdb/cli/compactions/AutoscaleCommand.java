package io.sinterdb.cli.compactions;

import io.sinterdb.cli.command.ClusterCommand;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Show;
import io.sinterdb.client.CompactionReport;
import io.sinterdb.client.CompactionReport.Pool;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.SinterException;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.OptionalInt;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Keeps a pool of compaction servers at the size that the manager wants, by a command of the operator's. */
@Command(
        name = "autoscale",
        description = {
            "Resize a pool of compaction servers to fit its work, until stopped.",
            "The shell runs COMMAND with the new size in place of {}, or as a last argument if there is no {}."
        },
        footer = {
            "  sinter autoscale --min 0 --max 8 --exec ./set-pool-size",
            "  sinter autoscale --min 1 --max 20 --exec 'kubectl scale deployment compaction --replicas={}'"
        })
public final class AutoscaleCommand extends ClusterCommand {
    private static final Duration POLL = Duration.ofSeconds(1);
    private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(10);
    /** Shrinking waits for servers to drain. */
    private static final Duration LONGEST_COMMAND = Duration.ofMinutes(10);
    /** The shell's statuses for a command that it cannot run and one that it cannot find. */
    private static final int NOT_EXECUTABLE = 126;

    private static final int NOT_FOUND = 127;

    @Option(names = "--min", paramLabel = "N", description = "Fewest servers (default 0).")
    private int min;

    @Option(names = "--max", paramLabel = "N", required = true, description = "Most servers.")
    private int max;

    @Option(names = "--exec", paramLabel = "COMMAND", required = true, description = "Sets the pool's size.")
    private String command = "";

    @Option(names = "--pool", paramLabel = "NAME", description = "The pool (default: default).")
    private String poolName = "default";

    @Option(names = "--grow-after", paramLabel = "TIME", description = "How long more must be wanted (default 5s).")
    private Duration growAfter = Duration.ofSeconds(5);

    @Option(names = "--shrink-after", paramLabel = "TIME", description = "How long fewer must be wanted (default 1m).")
    private Duration shrinkAfter = Duration.ofMinutes(1);

    @Override
    protected void run(SinterClient client) throws IOException, InterruptedException {
        if (min < 0 || max < min) {
            throw CommandException.badInput("--min must be from 0 to --max, but they are " + min + " and " + max);
        }
        if (command.isBlank()) {
            throw CommandException.badInput("--exec is empty; give a command that sets the pool's size");
        }
        Scaler scaler = new Scaler(min, max, growAfter, shrinkAfter);
        Pool first = poolIn(client.admin().compactions().list());
        terminal().note("watching pool " + poolName + ", which has " + Show.count(first.servers(), "server"));
        for (boolean reached = true; ; Thread.sleep(POLL.toMillis())) {
            try {
                adjust(scaler, poolIn(client.admin().compactions().list()));
                reached = true;
            } catch (SinterException.Unavailable | SinterException.Overloaded e) {
                scaler.missed();
                if (reached) {
                    terminal().note("leaving the pool as it is until the cluster answers: " + e.getMessage());
                }
                reached = false;
            }
        }
    }

    private void adjust(Scaler scaler, Pool pool) throws IOException, InterruptedException {
        OptionalInt size = scaler.observe(now(), pool.wantedServers(), pool.servers());
        if (size.isEmpty()) {
            return;
        }
        say(Instant.now().truncatedTo(ChronoUnit.SECONDS) + " pool " + poolName + ": "
                + pool.servers() + " -> " + Show.count(size.getAsInt(), "server") + " (wants "
                + pool.wantedServers() + ", backlog " + Show.size(pool.backlogBytes()) + ")");
        int status = execute(size.getAsInt());
        if (status == 0) {
            scaler.resized(now(), size.getAsInt());
        } else if (status == NOT_EXECUTABLE || status == NOT_FOUND) {
            throw CommandException.badInput("the shell cannot run " + Show.quoted(command) + "; mend --exec");
        } else {
            terminal().note("the command failed with status " + status + ", and will be tried again");
            scaler.missed();
            Thread.sleep(PAUSE_AFTER_FAILURE.toMillis());
        }
    }

    /** Nothing but a number is put into the operator's command. */
    private int execute(int size) throws IOException, InterruptedException {
        String line =
                command.contains("{}") ? command.replace("{}", Integer.toString(size)) : command.strip() + " " + size;
        Process shell = new ProcessBuilder("sh", "-c", "exec >&2 </dev/null\n" + line)
                .inheritIO()
                .start();
        try {
            shell.waitFor(LONGEST_COMMAND.toSeconds(), TimeUnit.SECONDS);
        } finally {
            shell.descendants().forEach(ProcessHandle::destroy);
            shell.destroyForcibly();
        }
        return shell.waitFor();
    }

    /** The manager forgets a pool that has neither servers nor work. */
    private Pool poolIn(CompactionReport report) {
        return report.pools().stream()
                .filter(pool -> pool.name().equals(poolName))
                .findFirst()
                .orElse(new Pool(poolName, 0, 0, 0, 0, 0));
    }

    private static long now() {
        return System.nanoTime() / 1_000_000;
    }
}
