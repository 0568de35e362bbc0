package io.sinterdb.clustertests.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.testing.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class ExamplesTest extends SharedCluster {
    private static final Path ROOT = Path.of("..");
    private static final Path JAVA_EXAMPLE = ROOT.resolve("examples/java/Example.java");

    @Test
    void theJavaExampleCompilesAndRuns() throws IOException, InterruptedException {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();

        assertThat(run(java, "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", JAVA_EXAMPLE.toString(), cluster.address()))
                .containsExactly("run 1", "melts/copper 1085", "melts/iron 1538");
    }

    @Test
    void theReadmeQuotesTheJavaExample() throws IOException {
        Matcher quoted = Pattern.compile("```java\n(.*?)```", Pattern.DOTALL)
                .matcher(Files.readString(ROOT.resolve("README.md")));

        assertThat(quoted.find()).isTrue();
        assertThat(Files.readString(JAVA_EXAMPLE)).containsIgnoringWhitespaces(quoted.group(1));
    }

    @Test
    void theNodeExampleRuns() throws IOException, InterruptedException {
        Path node = Prerequisites.program("node");
        Path example = ROOT.resolve("examples/node");
        Prerequisites.require(Files.isDirectory(example.resolve("node_modules")), "'npm install' in examples/node");

        assertThat(run(
                        node.toString(),
                        example.resolve("example.js").toString(),
                        cluster.leader().address()))
                .containsExactly(
                        "galena gives lead", "run 1", "replaced: false", "ore/bauxite aluminium", "ore/galena lead");
    }

    private static List<String> run(String... command) throws IOException, InterruptedException {
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().keySet().removeIf(name -> name.startsWith("SINTER_"));
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        Process process = builder.start();
        try {
            List<String> lines = process.inputReader(UTF_8).lines().toList();
            String errors = new String(process.getErrorStream().readAllBytes(), UTF_8);
            assertThat(process.waitFor()).as(errors).isZero();
            return lines;
        } finally {
            process.destroyForcibly();
        }
    }
}
