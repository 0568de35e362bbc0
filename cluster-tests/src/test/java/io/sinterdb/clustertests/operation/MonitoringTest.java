package io.sinterdb.clustertests.operation;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.testing.Prerequisites;
import io.sinterdb.proto.internal.Role;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What an operator's tools see of a cluster that has done some work. */
class MonitoringTest {
    private static final Path RULES = Path.of("../docs/alerts.yml");
    private static final HttpClient HTTP = HttpClient.newHttpClient();

    @TempDir
    static Path directory;

    private static InProcessCluster cluster;

    @BeforeAll
    static void start() {
        cluster = InProcessCluster.builder(directory).regionServers(1).start();
        cluster.client().admin().createTable("t");
        for (String value : List.of("1", "2")) {
            cluster.client().table("t").put("k", value);
            cluster.client().admin().flush("t");
        }
        assertThat(cluster.client().table("t").get("k")).contains("2");
        cluster.client().admin().compact("t");
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void promtoolAcceptsEveryRolesMetricsAndTheRules() throws Exception {
        for (Node node : cluster.servers()) {
            promtool(get(node, "/metrics").body(), "check", "metrics");
        }
        promtool("", "check", "rules", RULES.toString());
    }

    @Test
    void everyAlertWatchesARealMetricAndHasItsRemedy() throws Exception {
        StringBuilder metrics = new StringBuilder();
        for (Node node : cluster.servers()) {
            metrics.append(get(node, "/metrics").body());
        }
        assertThat(found("sinter_\\w+"))
                .filteredOn(name -> !name.equals("sinter_certificate_expiry_seconds")) // Only with TLS.
                .isNotEmpty()
                .allMatch(name -> metrics.indexOf("# TYPE " + name + " ") >= 0);
        String manual = Files.readString(Path.of("../docs/operations.md"));
        assertThat(found("Sinter[A-Z]\\w+")).isNotEmpty().allMatch(alert -> manual.contains("| `" + alert + "` |"));
    }

    @Test
    void aServerIsLiveButNotReadyWhileZooKeeperIsAway() throws Exception {
        Node server = cluster.servers(Role.ROLE_REGION_SERVER).get(0);
        assertThat(get(server, "/readyz").statusCode()).isEqualTo(200);

        cluster.killZooKeeper();
        eventually().until(() -> get(server, "/readyz").statusCode() == 503);
        assertThat(get(server, "/healthz").statusCode()).isEqualTo(200);
        cluster.startZooKeeper();

        eventually().until(() -> get(server, "/readyz").statusCode() == 200);
    }

    @Test
    void aServerThatDoesNotFitIsRefusedAtItsStart() {
        Map<String, String> misfits = Map.of(
                "storage.uri",
                directory.resolve("other").toString(),
                "log.uri",
                directory.resolve("other").toString(),
                "lease.duration",
                "9s");
        misfits.forEach((name, value) -> assertThatThrownBy(
                        () -> cluster.add(Role.ROLE_REGION_SERVER, Map.of(name, value)))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining(name));
    }

    private static List<String> found(String pattern) throws IOException {
        return Pattern.compile(pattern)
                .matcher(Files.readString(RULES))
                .results()
                .map(MatchResult::group)
                .toList();
    }

    private static HttpResponse<String> get(Node node, String path) throws IOException, InterruptedException {
        URI uri = URI.create("http://" + node.httpAddress() + path);
        return HTTP.send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString());
    }

    private static void promtool(String input, String... arguments) throws IOException, InterruptedException {
        ProcessBuilder command =
                new ProcessBuilder(Prerequisites.program("promtool").toString());
        command.command().addAll(List.of(arguments));
        Process process = command.redirectErrorStream(true)
                .redirectInput(
                        Files.writeString(directory.resolve("input"), input).toFile())
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
    }
}
