package io.sinterdb.cli.role;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.common.http.HttpPort;
import io.sinterdb.common.security.Security;
import io.sinterdb.common.server.Endpoints;
import io.sinterdb.common.server.ProcessMetrics;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;

/** Runs ZooKeeper. */
@Command(
        name = "zookeeper",
        description = {
            "Run a ZooKeeper server, alone or in an ensemble.",
            "It serves health checks and metrics if http.port is set."
        },
        footer = {
            "  sinter zookeeper --set zookeeper.dir=/var/lib/sinter/zookeeper",
            "  sinter zookeeper --config sinter.conf --set zookeeper.ensemble=a:2888,b:2888,c:2888"
        })
public final class ZooKeeperCommand extends ServerCommand {
    @Override
    Running start(Settings settings) throws IOException {
        EmbeddedZooKeeper server = EmbeddedZooKeeper.start(settings);
        settings.get(ClusterSettings.HTTP_PORT).ifPresent(port -> serveMonitors(settings, port, server));
        LoggerFactory.getLogger(ZooKeeperCommand.class).info("ZooKeeper listens on {}", server.address());
        AtomicBoolean asked = new AtomicBoolean();
        Runnable stop = () -> {
            asked.set(true);
            server.close();
        };
        CompletableFuture<Void> stopped = server.stopped().thenRun(() -> {
            if (!asked.get()) {
                throw CommandException.failed("ZooKeeper has failed; see the lines above, and start it again");
            }
        });
        return new Running("zookeeper " + server.address(), server::isServing, stop, stop, stopped);
    }

    /** What this starts lasts as long as the process. */
    private static void serveMonitors(Settings settings, int port, EmbeddedZooKeeper server) {
        Endpoints endpoints = new Endpoints(settings);
        Optional<Security> security = Security.of(settings, endpoints.listening());
        HttpPort http = endpoints.bind(List.of(port), "http.port", address -> new HttpPort(address, security));
        new ProcessMetrics("zookeeper", server.address(), security).serve(http, server::isServing);
    }
}
