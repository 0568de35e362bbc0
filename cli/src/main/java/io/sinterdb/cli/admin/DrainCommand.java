package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.ClusterCommand;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.Show;
import io.sinterdb.client.Admin;
import io.sinterdb.client.SinterClient;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "drain",
        description = "Have a server hand on its work and leave, and wait until it has.",
        footer = "  sinter drain SERVER      # an id from 'sinter status'")
public final class DrainCommand extends ClusterCommand {
    @Parameters(paramLabel = "SERVER", description = "The server's id.")
    private String server = "";

    @Override
    protected void run(SinterClient client) {
        try (Progress progress = Progress.show(terminal(), () -> state(client.admin()))) {
            client.admin().drain(server);
        }
        say("drained " + server);
    }

    private String state(Admin admin) {
        long left = admin.status().regions().stream()
                .filter(region -> region.server().equals(server))
                .count();
        return left == 0 ? "draining" : "draining, " + Show.count(left, "region") + " left";
    }
}
