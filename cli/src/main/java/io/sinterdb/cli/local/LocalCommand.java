package io.sinterdb.cli.local;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.SinterCommand;
import io.sinterdb.cli.role.SettingOptions;
import io.sinterdb.cli.role.StopSignal;
import io.sinterdb.common.settings.SecuritySettings;
import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs a {@link LocalCluster} until it is told to stop. */
@Command(
        name = "local",
        description = {
            "Run a whole cluster on this machine, until Ctrl-C.",
            "Each server is a process of its own, and one that dies is not restarted. Table settings given here are"
                    + " the defaults for the cluster's tables."
        },
        footer = {
            "  sinter local",
            "  sinter local --dir /tmp/try --port 7500 --region-servers 3 --set cache.size=256MiB",
            "  sinter compaction-server --config /tmp/try/sinter.conf     (one more server)"
        })
public final class LocalCommand extends SinterCommand {
    private static final int MOST_SERVERS = 32;

    @Option(names = "--dir", paramLabel = "DIR", description = "Where data and logs are kept. Default: sinter-data.")
    private Path directory = Path.of("sinter-data");

    @Option(
            names = "--port",
            paramLabel = "PORT",
            description = "The coordinator's port; the dashboard takes the next. 0 takes free ones. Default: 7400.")
    private int port = 7400;

    @Option(names = "--region-servers", paramLabel = "N", description = "Default: 2.")
    private int regionServers = 2;

    @Option(names = "--compaction-servers", paramLabel = "N", description = "Default: 1.")
    private int compactionServers = 1;

    @Mixin
    private SettingOptions options = new SettingOptions();

    private volatile boolean stopping;

    @Override
    protected void run() throws IOException, InterruptedException {
        checkRange("--port", port, 65_534);
        checkRange("--region-servers", regionServers, MOST_SERVERS);
        checkRange("--compaction-servers", compactionServers, MOST_SERVERS);
        Settings settings = options.load(terminal());
        try (LocalCluster cluster = LocalCluster.start(directory, port, regionServers, compactionServers, settings);
                StopSignal signal = new StopSignal(() -> {
                    stopping = true;
                    cluster.close();
                })) {
            String scheme = settings.get(SecuritySettings.TLS_IDENTITY).isEmpty() ? "http" : "https";
            terminal()
                    .out()
                    .println("ready at " + cluster.address() + ", dashboard at " + scheme + "://"
                            + cluster.httpAddress());
            terminal()
                    .note(Show.count(regionServers, "region server") + " and "
                            + Show.count(compactionServers, "compaction server") + " keep their data and logs in "
                            + cluster.configuration().getParent() + "; Ctrl-C stops them");
            cluster.children().forEach(this::reportEnd);
            new CountDownLatch(1).await();
        }
    }

    /** Ctrl-C reaches the children too, and one may end before this process has heard it; hence the delay. */
    private void reportEnd(ChildServer child) {
        child.ended()
                .thenAcceptAsync(
                        process -> {
                            if (!stopping) {
                                terminal()
                                        .note(child.name() + " (process " + process.pid() + ") ended with status "
                                                + process.exitValue() + " and will not be restarted; its log is "
                                                + child.log());
                            }
                        },
                        CompletableFuture.delayedExecutor(200, TimeUnit.MILLISECONDS));
    }

    private static void checkRange(String option, int value, int most) {
        if (value < 0 || value > most) {
            throw CommandException.badInput(option + " takes a number from 0 to " + most + ", not " + value);
        }
    }
}
