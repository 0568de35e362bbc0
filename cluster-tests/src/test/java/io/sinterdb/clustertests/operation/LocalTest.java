package io.sinterdb.clustertests.operation;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.cli.Main;
import io.sinterdb.cli.command.Terminal;
import io.sinterdb.cli.local.ChildJvm;
import io.sinterdb.client.SinterClient;
import io.sinterdb.clustertests.harness.Cluster;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code sinter local}, as real processes. */
class LocalTest {
    @TempDir
    Path temporary;

    private Path directory;
    private final List<Process> started = new ArrayList<>();

    @BeforeEach
    void chooseAnAwkwardDirectory() {
        directory = temporary.resolve("my data #1");
    }

    @AfterEach
    void killWhatIsLeft() throws InterruptedException {
        for (Process process : started.stream().filter(Process::isAlive).toList()) {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly().waitFor();
        }
    }

    @Test
    void keepsItsDataThroughAKillOfEverythingAndStopsOnSigterm() throws Exception {
        String[] local = {
            "local",
            "--dir",
            directory.toString(),
            "--port",
            "0",
            "--region-servers",
            "1",
            "--compaction-servers",
            "0",
            "--set",
            "compression=zstd"
        };
        Process first = sinter(local);
        try (SinterClient client = connect(first)) {
            client.admin().createTable("t");
            client.table("t").put("flushed", "1");
            client.admin().flush("t");
            client.table("t").put("logged", "2");
            assertThat(client.admin().describeTable("t").effectiveSettings()).containsEntry("compression", "zstd");
        }
        assertRefused("is in use by another 'sinter local'", local);
        List<ProcessHandle> children = first.children().toList();
        assertThat(children).hasSize(3);
        children.forEach(ProcessHandle::destroyForcibly);
        first.destroyForcibly().waitFor();

        Process second = sinter(local);
        try (SinterClient client = connect(second)) {
            assertThat(client.table("t").getAll("flushed", "logged"))
                    .map(Object::toString)
                    .containsExactly("Optional[1]", "Optional[2]");

            Process joiner = sinter(
                    "compaction-server",
                    "--config",
                    directory.resolve("sinter.conf").toString());
            eventually().until(() -> client.admin().status().servers().size() == 3);
            joiner.toHandle().destroy();
            assertThat(joiner.waitFor()).isZero();
        }
        children = second.children().toList();
        second.toHandle().destroy();
        assertThat(second.waitFor()).isZero();
        assertThat(children).noneMatch(ProcessHandle::isAlive);
        assertThat(directory.resolve("zookeeper")).isNotEmptyDirectory();
        assertThat(directory.resolve("logs/region-server-1.log"))
                .content()
                .contains("Joined")
                .doesNotContain("handing on");
    }

    @Test
    void itsServersFollowItWhenItAloneIsKilled() throws Exception {
        Process local = sinter(
                "local",
                "--dir",
                directory.toString(),
                "--port",
                "0",
                "--region-servers",
                "0",
                "--compaction-servers",
                "0");
        connect(local).close();
        List<ProcessHandle> children = local.children().toList();

        local.destroyForcibly();

        // An orphan that has ended may linger unreaped, but has no command any more.
        assertThat(children).hasSize(2);
        eventually()
                .until(() -> children.stream()
                        .allMatch(child -> child.info().command().isEmpty()));
    }

    @Test
    void refusesABusyPortAndABusyDashboardPort() throws IOException {
        try (ServerSocket busy = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            int port = busy.getLocalPort();
            for (int asked : List.of(port, port - 1)) {
                assertRefused("on 127.0.0.1 is in use", "local", "--dir", directory.toString(), "--port", "" + asked);
            }
            for (String role : List.of("zookeeper", "coordinator")) {
                assertRefused("port " + port + " on 127.0.0.1 is in use", role, "--set", "port=" + port);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "--set, cache.sise=1GiB, did you mean cache.size?",
        "--set, cache.size, --set takes NAME=VALUE",
        "--set, port=7000, chooses port itself",
        "--set, bind.host=0.0.0.0, security.allow-insecure=true",
        "--port, 65535, --port takes a number from 0 to 65534",
        "--region-servers, -1, --region-servers takes a number"
    })
    void refusesBadOptionsBeforeItTouchesTheDirectory(String option, String value, String reason) {
        assertRefused(reason, "local", "--dir", directory.toString(), option, value);
        assertThat(directory).doesNotExist();
    }

    @Test
    void refusesAFileForADirectory() throws IOException {
        Files.writeString(directory, "precious");
        assertRefused("choose another --dir", "local", "--dir", directory.toString());
        assertThat(directory).hasContent("precious");
    }

    private Process sinter(String... arguments) throws IOException {
        List<String> command = new ArrayList<>(ChildJvm.light(256));
        command.add(Main.class.getName());
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.appendTo(
                        temporary.resolve("errors").toFile()));
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        builder.environment().put("SINTER_JAVA_OPTS", "-XX:TieredStopAtLevel=1");
        started.add(builder.start());
        return started.get(started.size() - 1);
    }

    private SinterClient connect(Process local) throws IOException {
        String line = local.inputReader(UTF_8).readLine();
        assertThat(line).as(Files.readString(temporary.resolve("errors"))).startsWith("ready at ");
        String address = line.substring("ready at ".length(), line.indexOf(','));
        return SinterClient.builder()
                .seeds(address)
                .deadline(Cluster.PATIENCE)
                .connectTimeout(Cluster.PATIENCE)
                .build();
    }

    private static void assertRefused(String reason, String... arguments) {
        ByteArrayOutputStream said = new ByteArrayOutputStream();
        int status =
                Main.run(new Terminal(InputStream.nullInputStream(), said, said, Map.of(), false, false), arguments);
        assertThat(said.toString(UTF_8)).contains(reason).hasLineCount(1);
        assertThat(status).isEqualTo(2);
    }
}
