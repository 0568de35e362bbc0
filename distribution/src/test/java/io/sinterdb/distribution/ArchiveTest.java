package io.sinterdb.distribution;

import static io.sinterdb.distribution.Shell.run;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The archive, unpacked outside the checkout in a path with a space. */
class ArchiveTest {
    private static Path home;

    @BeforeAll
    static void unpack(@TempDir Path directory) throws IOException {
        home = Files.createDirectory(directory.resolve("my tools"));
        run(home, "tar", "-xzf", System.getProperty("archive"), "--strip-components=1");
    }

    @Test
    void holdsBothBackEndsAndNoTestLibrary() {
        assertThat(run(home, "ls", "lib"))
                .contains("sinter-storage-hdfs", "sinter-storage-s3")
                .doesNotContain("junit", "testcontainers", "minicluster", "-tests.jar");
    }

    @Test
    void completesCommands() {
        String script =
                "source completion/sinter.bash; COMP_WORDS=(sinter autosc) COMP_CWORD=1 COMP_LINE='sinter autosc';"
                        + " _complete_sinter; echo \"${COMPREPLY[@]}\"";

        assertThat(run(home, "bash", "-c", script)).isEqualTo("autoscale");
    }

    @Test
    void runsALocalCluster(@TempDir Path work) throws IOException {
        String sinter = home.resolve("bin/sinter").toString();
        Process local = new ProcessBuilder(sinter, "local", "--port", "0", "--region-servers", "1")
                .directory(work.toFile())
                .redirectError(work.resolve("errors").toFile())
                .start();
        try (BufferedReader output = local.inputReader(UTF_8)) {
            String ready = output.lines()
                    .filter(line -> line.startsWith("ready"))
                    .findFirst()
                    .orElse("");
            Matcher address = Pattern.compile("127\\.0\\.0\\.1:\\d+").matcher(ready);
            assertThat(address.find())
                    .as(Files.readString(work.resolve("errors")))
                    .isTrue();

            run(work, sinter, "table", "create", "t", "--cluster", address.group());
            run(work, sinter, "put", "t", "key", "a value", "--cluster", address.group());

            assertThat(run(work, sinter, "get", "t", "key", "--cluster", address.group()))
                    .isEqualTo("a value");
        } finally {
            local.destroy();
            local.onExit().join();
        }
    }
}
