package io.sinterdb.cli;

import io.sinterdb.cli.command.ClusterOptions;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.ExitStatus;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.Terminal;
import io.sinterdb.cli.command.Variables;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.logging.LogManager;
import picocli.CommandLine;

/** The {@code sinter} command. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        if (named(Commands.SERVERS.entries(), args).isEmpty()) {
            silenceLibraries();
        }
        System.exit(run(Terminal.system(), args));
    }

    /** Runs a command and returns its exit status. Whatever fails is reported here, on one line. */
    public static int run(Terminal terminal, String... args) {
        try {
            try {
                return execute(terminal, args.length == 0 ? new String[] {"--help"} : commandFirst(args));
            } finally {
                terminal.out().flush();
            }
        } catch (CommandLine.ParameterException e) {
            return report(terminal, Parser.refusal(e));
        } catch (RuntimeException | OutOfMemoryError e) {
            if (terminal.variable("SINTER_DEBUG").isPresent()) {
                e.printStackTrace(terminal.err());
            }
            Throwable cause = e instanceof CommandLine.ExecutionException ? e.getCause() : null;
            return report(terminal, CommandException.of(cause == null ? e : cause));
        }
    }

    private static int execute(Terminal terminal, String[] args) {
        for (String argument : args) {
            // The JVM has put this in place of bytes that it could not decode, so the user's text is lost.
            if (argument.indexOf('\ufffd') >= 0) {
                throw CommandException.badInput("the argument " + Show.quoted(argument)
                        + " is not text in this locale; set LC_ALL=C.UTF-8, or write bytes as \\xNN with --escapes");
            }
        }
        Variables.warnOfMisspelt(terminal);
        List<Commands.Entry> chosen = named(Commands.all(), args);
        CommandLine line = Parser.of(terminal, chosen.isEmpty() ? Commands.all() : chosen);
        return new CommandLine.RunLast().execute(line.parseArgs(args));
    }

    /** Lets the options that reach a cluster come before the command, as they do in a shell's alias. */
    private static String[] commandFirst(String[] args) {
        int leading = 0;
        while (leading < args.length && ClusterOptions.wordsOf(args[leading]) > 0) {
            leading += ClusterOptions.wordsOf(args[leading]);
        }
        List<String> words = new ArrayList<>(List.of(args));
        int end = words.contains("--") ? words.indexOf("--") : words.size();
        if (leading < end) {
            Collections.rotate(words.subList(0, end), -leading);
        }
        return words.toArray(String[]::new);
    }

    private static int report(Terminal terminal, CommandException failure) {
        if (failure.status() != ExitStatus.DONE) {
            terminal.note(failure.getMessage());
        }
        return failure.status();
    }

    private static List<Commands.Entry> named(List<Commands.Entry> commands, String[] args) {
        return commands.stream()
                .filter(command -> args.length > 0 && command.name().equals(args[0]))
                .toList();
    }

    /** Keeps standard error for the command's own lines, and spares it the start of a logging system. */
    private static void silenceLibraries() {
        System.setProperty("slf4j.provider", "org.slf4j.helpers.NOP_FallbackServiceProvider");
        System.setProperty("slf4j.internal.verbosity", "ERROR");
        LogManager.getLogManager().reset();
    }
}
