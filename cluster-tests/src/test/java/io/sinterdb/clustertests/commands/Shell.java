package io.sinterdb.clustertests.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.cli.Main;
import io.sinterdb.cli.command.Terminal;
import io.sinterdb.cli.local.ChildJvm;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Runs the command against a cluster, in this JVM. A command line is cut at spaces, and more words may follow it. */
record Shell(String cluster, byte[] input, boolean screen) {
    record Outcome(int status, byte[] bytes, String err) {
        String out() {
            return new String(bytes, UTF_8);
        }

        /** Checks the status, and that standard error has just one line, with the given parts. */
        Outcome fails(int expected, String... parts) {
            assertThat(err).startsWith("sinter: ").hasLineCount(1).doesNotContain("Exception");
            Stream.of(parts).forEach(assertThat(err)::contains);
            assertThat(status).as(err).isEqualTo(expected);
            return this;
        }
    }

    Shell(String cluster) {
        this(cluster, new byte[0], false);
    }

    Shell reading(String text) {
        return reading(text.getBytes(UTF_8));
    }

    Shell reading(byte[] bytes) {
        return new Shell(cluster, bytes, screen);
    }

    Shell onScreen() {
        return new Shell(cluster, input, true);
    }

    /** Returns the output of a command that must succeed. */
    String ok(String line, String... more) {
        Outcome outcome = run(line, more);
        assertThat(outcome.status()).as("%s: %s", line, outcome.err()).isZero();
        return outcome.out();
    }

    Outcome run(String line, String... more) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        Map<String, String> environment = Map.of("SINTER_CLUSTER", cluster, "NO_COLOR", "1");
        Terminal terminal = new Terminal(new ByteArrayInputStream(input), out, err, environment, screen, screen);
        int status = Main.run(
                terminal,
                Stream.concat(Stream.of(line.split(" ")), Stream.of(more)).toArray(String[]::new));
        return new Outcome(status, out.toByteArray(), err.toString(UTF_8));
    }

    /** Prepares the command as a process of its own, with its temporary files in a directory. */
    static ProcessBuilder process(Path temporary, String... arguments) {
        List<String> command = new ArrayList<>(ChildJvm.light(256));
        command.addAll(List.of("-Djava.io.tmpdir=" + temporary, Main.class.getName()));
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        return builder;
    }
}
