package io.sinterdb.cli.admin;

import com.fasterxml.jackson.core.JsonGenerator;
import io.sinterdb.cli.command.ClusterCommand;
import io.sinterdb.cli.command.Grid;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.format.JsonOutput;
import io.sinterdb.client.ClusterStatus;
import io.sinterdb.client.RegionInfo;
import io.sinterdb.client.SinterClient;
import java.io.IOException;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "status",
        description = "Show the servers, regions and compactions, and what needs attention.",
        footer = {"  sinter status", "  sinter status --json | jq '.servers[].cacheMisses'"})
public final class StatusCommand extends ClusterCommand {
    @Option(names = "--json", description = "Print every figure, as one JSON object.")
    private boolean json;

    @Override
    protected void run(SinterClient client) throws IOException {
        ClusterStatus status = client.admin().status();
        if (json) {
            try (JsonGenerator out =
                    JsonOutput.open(terminal().bytes(), terminal().outIsScreen())) {
                new StatusJson(out).write(status);
            }
            return;
        }
        servers(status).print(terminal().out());
        say("");
        if (status.regions().isEmpty()) {
            say("There are no tables. 'sinter table create NAME' makes one.");
        } else {
            Regions.grid(status.regions()).print(terminal().out());
        }
        say("");
        say(compactions(status.compactions()));
        status.servers().stream()
                .filter(server -> !server.problem().isEmpty())
                .forEach(server -> say("problem: " + server.id() + ": " + server.problem()));
        Regions.troubles(status.regions()).forEach(this::say);
        status.warnings().forEach(warning -> say("warning: " + warning));
    }

    private static Grid servers(ClusterStatus status) {
        Map<String, Long> regions =
                status.regions().stream().collect(Collectors.groupingBy(RegionInfo::server, Collectors.counting()));
        Grid grid = new Grid("SERVER", "ROLE", "ADDRESS", ">PID", ">REGIONS", ">CACHE", ">HITS", ">FLUSHED", ">MERGED");
        for (ClusterStatus.Server server : status.servers()) {
            boolean serves = server.role().equals("region-server");
            boolean coordinates = server.role().equals("coordinator");
            grid.add(
                    server.id(),
                    server.role() + (coordinates && !server.leader() ? " (standby)" : "") + pool(server),
                    server.address(),
                    server.pid(),
                    serves ? regions.getOrDefault(server.id(), 0L) : "",
                    serves ? Show.size(server.cacheBytes()) : "",
                    serves ? hitRate(server) : "",
                    serves ? Show.size(server.flushedBytes()) : "",
                    coordinates ? "" : Show.size(server.compactedBytes()));
        }
        return grid;
    }

    private static String pool(ClusterStatus.Server server) {
        return server.pool().isEmpty() || server.pool().equals("default") ? "" : " (" + server.pool() + ")";
    }

    private static String hitRate(ClusterStatus.Server server) {
        long reads = server.cacheHits() + server.cacheMisses();
        return reads == 0 ? "-" : String.format(Locale.ROOT, "%.1f%%", 100.0 * server.cacheHits() / reads);
    }

    private static String compactions(ClusterStatus.Totals totals) {
        String backlog = totals.backlogBytes() == 0
                ? ""
                : " (" + Show.size(totals.backlogBytes()) + " to merge, the oldest since "
                        + Show.duration(totals.oldestJob()) + ")";
        return "Compactions: " + totals.running() + " running, " + totals.queued() + " queued" + backlog + "; "
                + totals.completedRemote() + " done remotely, " + totals.completedLocal() + " locally";
    }
}
