package io.sinterdb.cli.command;

import io.sinterdb.client.SinterClient;
import java.io.IOException;
import picocli.CommandLine.Mixin;

/** A command that is a client of a cluster. */
public abstract class ClusterCommand extends SinterCommand {
    @Mixin
    private final ClusterOptions cluster = new ClusterOptions();

    /** Does the command's work. The client makes no contact before its first call. */
    protected abstract void run(SinterClient client) throws IOException, InterruptedException;

    @Override
    protected final void run() throws IOException, InterruptedException {
        try (SinterClient client = cluster.connect(terminal())) {
            run(client);
        }
    }

    /** Prints one line of results for people. */
    protected final void say(String line) {
        terminal().out().println(Show.text(line));
    }

    /** Shows, until it is closed, that some work goes on whose extent is not known. */
    protected final Progress busy(String work) {
        return Progress.show(terminal(), () -> work);
    }
}
