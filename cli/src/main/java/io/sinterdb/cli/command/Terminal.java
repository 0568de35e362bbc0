package io.sinterdb.cli.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.common.text.TextFile;
import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import picocli.CommandLine.Model.CommandSpec;

/** A command's surroundings: its three streams, which carry UTF-8 whatever the locale, and its environment. */
public final class Terminal {
    private final InputStream in;
    private final OutputStream bytes;
    private final PrintWriter out;
    private final PrintWriter err;
    private final Map<String, String> environment;
    private final boolean outIsScreen;
    private final boolean errIsScreen;

    public Terminal(
            InputStream in,
            OutputStream out,
            OutputStream err,
            Map<String, String> environment,
            boolean outIsScreen,
            boolean errIsScreen) {
        this.in = in;
        this.bytes = new BufferedOutputStream(new ResultStream(out), 64 << 10);
        this.out = new PrintWriter(bytes, true, UTF_8);
        this.err = new PrintWriter(err, true, UTF_8);
        this.environment = environment;
        this.outIsScreen = outIsScreen;
        this.errIsScreen = errIsScreen;
    }

    public static Terminal system() {
        return new Terminal(
                System.in,
                new FileOutputStream(FileDescriptor.out),
                new FileOutputStream(FileDescriptor.err),
                System.getenv(),
                isScreen(1),
                isScreen(2));
    }

    /** Returns the terminal on which a command runs. */
    public static Terminal of(CommandSpec command) {
        return (Terminal) command.root().userObject();
    }

    /** Standard output for text, flushed at each line. A write that fails ends the command. */
    public PrintWriter out() {
        return out;
    }

    /** Standard output for data, flushed when the command ends. */
    public OutputStream bytes() {
        return bytes;
    }

    public PrintWriter err() {
        return err;
    }

    /** Prints one line for people on standard error. */
    public void note(String message) {
        err.println("sinter: " + Show.text(message));
    }

    /** Opens a file, or standard input for {@code -}. */
    public InputStream open(String file) throws IOException {
        return file.equals("-") ? in : TextFile.openBytes(Path.of(file));
    }

    /** Returns an environment variable, unless it is unset or blank. */
    public Optional<String> variable(String name) {
        return Optional.ofNullable(environment.get(name)).filter(value -> !value.isBlank());
    }

    Set<String> variableNames() {
        return environment.keySet();
    }

    public boolean outIsScreen() {
        return outIsScreen;
    }

    /** Whether standard output is a file, and so reaches no screen even through a pipe. */
    public boolean outIsFile() {
        return !outIsScreen && Files.isRegularFile(Path.of("/dev/stdout"));
    }

    /** Whether a line on standard error can be drawn again in place. */
    public boolean showsProgress() {
        return errIsScreen && !isDumb();
    }

    public boolean showsColor() {
        return outIsScreen && !isDumb() && variable("NO_COLOR").isEmpty();
    }

    private boolean isDumb() {
        return variable("TERM").orElse("").equals("dumb");
    }

    @SuppressWarnings("SystemConsoleNull") // The only test that Java 17 offers where there is no /proc.
    private static boolean isScreen(int descriptor) {
        try {
            String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString();
            return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
        } catch (IOException e) {
            return System.console() != null;
        }
    }
}
