package io.sinterdb.cli.role;

import com.google.common.util.concurrent.Uninterruptibles;
import io.sinterdb.cli.command.ExitStatus;
import io.sinterdb.cli.command.SinterCommand;
import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * Runs one server in the foreground. Standard output gets two lines, which a parent process can follow:
 *
 * <pre>
 * started ID ADDRESS [HTTP-ADDRESS]
 * ready
 * </pre>
 */
abstract class ServerCommand extends SinterCommand {
    @Mixin
    private SettingOptions options = new SettingOptions();

    @Option(names = "--supervised", hidden = true, description = "Stop, without draining, when standard input ends.")
    private boolean supervised;

    private volatile Runnable stopAtOnce = () -> {};

    /**
     * A server that has started.
     *
     * @param identity the words of the line that starts with {@code started}
     * @param leave stops it in good order, and returns when it has stopped
     * @param close stops it at once
     */
    record Running(
            String identity, BooleanSupplier ready, Runnable leave, Runnable close, CompletableFuture<Void> stopped) {}

    abstract Running start(Settings settings) throws IOException;

    @Override
    protected final void run() throws IOException {
        Settings settings = options.load(terminal());
        Logging.apply(settings);
        if (supervised) {
            Thread watcher = new Thread(this::followParent, "parent");
            watcher.setDaemon(true);
            watcher.start();
        }
        Running server = start(settings);
        stopAtOnce = server.close();
        try (StopSignal signal = new StopSignal(server.leave())) {
            terminal().out().println("started " + server.identity());
            while (!server.stopped().isDone() && !server.ready().getAsBoolean()) {
                Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(20));
            }
            if (!server.stopped().isDone()) {
                terminal().out().println("ready");
            }
            server.stopped().join();
        }
    }

    /** The pipe closes however the parent ends, so that even its {@code kill -9} leaves no server behind. */
    private void followParent() {
        try {
            terminal().open("-").transferTo(OutputStream.nullOutputStream());
        } catch (IOException ignored) {
            // A broken pipe says the same as a closed one.
        }
        CompletableFuture.runAsync(stopAtOnce, task -> new Thread(task, "close").start())
                .orTimeout(3, TimeUnit.SECONDS)
                .whenComplete((done, failure) -> Runtime.getRuntime().halt(ExitStatus.DONE));
    }
}
