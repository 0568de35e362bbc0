package io.sinterdb.clustertests.operation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.testing.Prerequisites;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** When {@code bin/sinter} builds, and what it passes on. Scripts stand in for Maven and Java, and say what they got. */
class LauncherTest {
    @TempDir
    Path temporary;

    private Path checkout;
    private Path source;

    @BeforeEach
    void makeACheckout() throws IOException {
        Prerequisites.program("bash");
        checkout = temporary.resolve("my checkout");
        for (String name : List.of("sinter", "build")) {
            Path copy = Files.createDirectories(checkout.resolve("bin")).resolve(name);
            Files.copy(Path.of("../bin", name), copy, StandardCopyOption.COPY_ATTRIBUTES);
        }
        for (String file : List.of(".mvn/jvm.config", "pom.xml", "cli/pom.xml")) {
            write(checkout.resolve(file), "");
        }
        source = write(checkout.resolve("cli/src/main/Main.java"), "good");
        try (Stream<Path> files = Files.walk(checkout)) {
            for (Path file : files.toList()) {
                Files.setLastModifiedTime(file, FileTime.fromMillis(1_000_000));
            }
        }
        program("java", "printf '%s\\n' \"$CLASSPATH\" \"$@\"");
        program("mvn", """
                echo build >> "$TOOLS/builds"; echo noise; sleep 0.2
                ! grep -rq broken cli/src || exit 1
                for module in cli storage/hdfs storage/s3; do
                  mkdir -p $module/target
                  touch $module/target/classpath "$module/target/sinter-$(basename $module)-0.1.0.jar"
                done""");
        Files.createSymbolicLink(temporary.resolve("link"), Path.of("my checkout/bin/sinter"));
    }

    @Test
    void twoAtOnceBuildOnceAndKeepMavenOffStandardOutput() throws Exception {
        List<Process> both = List.of(start("scan", "two words", "*"), start("scan", "two words", "*"));

        for (Process process : both) {
            List<String> lines = outputOf(process, 0);
            assertThat(lines)
                    .endsWith("io.sinterdb.cli.Main", "scan", "two words", "*")
                    .doesNotContain("noise");
            assertThat(lines.get(0).split(":", -1)).hasSize(3).allMatch(jar -> Files.exists(Path.of(jar)));
        }
        assertThat(builds()).isEqualTo(1);
    }

    @Test
    void buildsAgainAfterAChangeAndNeverRunsAStaleBuild() throws Exception {
        outputOf(start(), 0);
        outputOf(start(), 0);
        assertThat(builds()).isEqualTo(1);

        Files.writeString(source, "broken");
        assertThat(outputOf(start(), 3)).isEmpty();
        assertThat(outputOf(start(), 3)).isEmpty();

        Files.delete(source);
        outputOf(start(), 0);
        assertThat(builds()).isEqualTo(4);
    }

    @Test
    void takesOverTheLockOfABuildThatDied() throws Exception {
        Process dead = start();
        outputOf(dead, 0);
        Files.createSymbolicLink(checkout.resolve("target/launcher/lock"), Path.of(Long.toString(dead.pid())));
        Files.writeString(source, "changed");

        outputOf(start(), 0);

        assertThat(builds()).isEqualTo(2);
    }

    private Process start(String... arguments) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(temporary.resolve("link").toString());
        builder.command().addAll(List.of(arguments));
        builder.environment().remove("JAVA_HOME");
        builder.environment().put("TOOLS", temporary.resolve("tools").toString());
        builder.environment().put("PATH", temporary.resolve("tools") + File.pathSeparator + System.getenv("PATH"));
        return builder.directory(temporary.toFile())
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
    }

    private static List<String> outputOf(Process process, int status) throws InterruptedException {
        List<String> lines = process.inputReader(UTF_8).lines().toList();
        assertThat(process.waitFor()).isEqualTo(status);
        return lines;
    }

    private int builds() throws IOException {
        return Files.readAllLines(temporary.resolve("tools/builds")).size();
    }

    private void program(String name, String script) throws IOException {
        Path file = write(temporary.resolve("tools").resolve(name), "#!/bin/sh\n" + script + "\n");
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
    }

    private static Path write(Path file, String text) throws IOException {
        Files.createDirectories(file.getParent());
        return Files.writeString(file, text);
    }
}
