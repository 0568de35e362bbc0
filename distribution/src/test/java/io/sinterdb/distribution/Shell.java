package io.sinterdb.distribution;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.testing.Prerequisites;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Runs programs as an operator would. */
final class Shell {
    static final Path CHECKOUT = Path.of("..").toAbsolutePath().normalize();

    /** How a program ended, and all that it printed. */
    record Result(int status, String text) {}

    private Shell() {}

    /** An engine must be named, so that no build makes images or containers on a machine unasked. */
    static void requireDocker() {
        Prerequisites.require(
                System.getenv("DOCKER_HOST") != null, "a Docker engine named by DOCKER_HOST, as .ci/with-engine gives");
        Prerequisites.program("docker");
        run(CHECKOUT, "docker", "version");
    }

    /** Returns what the program printed, and fails unless it succeeded. */
    static String run(Path directory, String... command) {
        Result result = attempt(directory, command);
        assertThat(result.status)
                .as("%s printed:%n%s", List.of(command), result.text)
                .isZero();
        return result.text.strip();
    }

    static Result attempt(Path directory, String... command) {
        try {
            Process process = new ProcessBuilder(command)
                    .directory(directory.toFile())
                    .redirectErrorStream(true)
                    .start();
            process.getOutputStream().close();
            String text = new String(process.getInputStream().readAllBytes(), UTF_8);
            return new Result(process.onExit().join().exitValue(), text);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static ConditionFactory eventually() {
        return Awaitility.await().atMost(Duration.ofMinutes(3)).pollInterval(Duration.ofMillis(500));
    }
}
