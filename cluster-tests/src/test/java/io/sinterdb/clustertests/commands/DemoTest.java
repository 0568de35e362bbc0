package io.sinterdb.clustertests.commands;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.clustertests.harness.Cluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoTest {
    @TempDir
    Path temporary;

    @TempDir
    Path logs;

    private Process demo;

    @Test
    void measuresThreeWaysAndLeavesNothing() throws Exception {
        start("--rows", "5000", "--watch", "300ms");
        assertThat(demo.waitFor()).as(output()).isZero();
        Matcher misses = Pattern.compile("cache misses +(\\d+) +(\\d+) +(\\d+)").matcher(output());
        assertThat(misses.find()).as(output()).isTrue();
        assertThat(Integer.parseInt(misses.group(3)))
                .isLessThan(Integer.parseInt(misses.group(1)))
                .isLessThan(Integer.parseInt(misses.group(2)));
        assertThat(output()).containsPattern("merged by the region server +[.\\d]+ MiB +0 B +0 B");
        assertThat(output().lines()).allMatch(line -> line.length() <= 80);
        assertThat(temporary).isEmptyDirectory();
    }

    @Test
    void leavesNothingWhenItIsStopped() throws Exception {
        start();
        Cluster.eventually().until(() -> output().contains("loading"));
        List<ProcessHandle> servers = demo.descendants().toList();
        demo.destroy();
        demo.waitFor();
        assertThat(servers).hasSize(4).noneMatch(ProcessHandle::isAlive);
        assertThat(temporary).isEmptyDirectory();
        assertThat(output()).doesNotContain("sinter: ", "Exception");
    }

    @AfterEach
    void stop() {
        demo.destroyForcibly();
    }

    private void start(String... options) throws IOException {
        demo = Shell.process(
                        temporary,
                        Stream.concat(Stream.of("demo"), Stream.of(options)).toArray(String[]::new))
                .redirectErrorStream(true)
                .redirectOutput(logs.resolve("demo").toFile())
                .start();
    }

    private String output() throws IOException {
        return Files.readString(logs.resolve("demo"));
    }
}
