package io.sinterdb.cli.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.ExitStatus;
import io.sinterdb.common.server.Configuration;
import io.sinterdb.common.settings.SettingCatalog;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A server in a process of its own, which lasts no longer than this one. */
public final class ChildServer {
    /** By name, so that this package does not depend on the one that lists its commands. */
    private static final String MAIN = "io.sinterdb.cli.Main";

    private static final String ERROR_PREFIX = "sinter: ";

    /** What a server says once it listens. ZooKeeper has no HTTP address. */
    public record Started(String id, String address, String httpAddress) {}

    private final String name;
    private final Path log;
    private final long logStart;
    private final Process process;
    private final CompletableFuture<Process> ended;
    private final CompletableFuture<Started> started = new CompletableFuture<>();
    private final CompletableFuture<Void> ready = new CompletableFuture<>();

    /**
     * Starts {@code sinter ARGUMENTS} from this process's class path.
     *
     * @param java the command that runs a JVM, with its options
     */
    public ChildServer(String name, List<String> java, List<String> arguments, Path log) throws IOException {
        this.name = name;
        this.log = log;
        this.logStart = Files.exists(log) ? Files.size(log) : 0;
        List<String> command = new ArrayList<>(java);
        command.add(MAIN);
        command.addAll(arguments);
        command.add("--supervised");
        ProcessBuilder builder =
                new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.appendTo(log.toFile()));
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        // The parent has read these already, and here they would override the file that it wrote.
        SettingCatalog.all().forEach(setting -> builder.environment().remove(Configuration.variableOf(setting)));
        process = builder.start();
        ended = process.onExit();
        Thread reader = new Thread(this::follow, name);
        reader.setDaemon(true);
        reader.start();
    }

    public String name() {
        return name;
    }

    public Path log() {
        return log;
    }

    public Process process() {
        return process;
    }

    /** Fails with a {@link CommandException} that gives the server's own last words, if it ends first. */
    public CompletableFuture<Started> started() {
        return started;
    }

    /** Fails as {@link #started} does. */
    public CompletableFuture<Void> ready() {
        return ready;
    }

    /** Use this and not {@link Process#onExit}, which, asked late, waits for whoever has the process id by then. */
    public CompletableFuture<Process> ended() {
        return ended.copy();
    }

    /** Sends SIGKILL, unless the process has ended. */
    public CompletableFuture<Process> kill() {
        process.destroyForcibly();
        return ended();
    }

    /** Stops servers side by side, with no drain. One that does not stop in time is killed. */
    public static void stopAll(List<ChildServer> servers) {
        servers.forEach(ChildServer::closeInput);
        long deadline = System.nanoTime() + Duration.ofSeconds(5).toNanos();
        for (ChildServer server : servers) {
            server.ended()
                    .completeOnTimeout(server.process, deadline - System.nanoTime(), TimeUnit.NANOSECONDS)
                    .thenCompose(process -> server.kill())
                    .join();
        }
    }

    private void closeInput() {
        try {
            process.getOutputStream().close();
        } catch (IOException ignored) {
            // It has ended already.
        }
    }

    private void follow() {
        try (BufferedReader lines = process.inputReader(UTF_8)) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                List<String> words = Splitter.on(' ').splitToList(line);
                if (words.get(0).equals("started") && words.size() > 2) {
                    started.complete(new Started(words.get(1), words.get(2), words.size() > 3 ? words.get(3) : ""));
                } else if (line.equals("ready")) {
                    ready.complete(null);
                } else if (!started.isDone()) {
                    // The JVM's own complaints, such as that it cannot have its heap.
                    Files.writeString(log, line + "\n", StandardOpenOption.APPEND);
                }
            }
        } catch (IOException ignored) {
            // Killing the process closes the stream.
        }
        if (!ready.isDone()) {
            CommandException failure = failure(ended.join().exitValue());
            started.completeExceptionally(failure);
            ready.completeExceptionally(failure);
        }
    }

    private CommandException failure(int status) {
        String cause = "it ended with status " + status + "; see " + log;
        try (InputStream file = Files.newInputStream(log)) {
            file.skipNBytes(logStart);
            cause = new String(file.readNBytes(1 << 20), UTF_8)
                    .lines()
                    .filter(line -> line.startsWith(ERROR_PREFIX))
                    .map(line -> line.substring(ERROR_PREFIX.length()))
                    .findFirst()
                    .orElse(cause);
        } catch (IOException ignored) {
            // The status alone will have to do.
        }
        return new CommandException(
                status == ExitStatus.BAD_INPUT ? status : ExitStatus.FAILED, name + " did not start: " + cause);
    }
}
