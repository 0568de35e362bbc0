package io.sinterdb.distribution;

import static io.sinterdb.distribution.Shell.CHECKOUT;
import static io.sinterdb.distribution.Shell.eventually;
import static io.sinterdb.distribution.Shell.run;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.ClusterStatus;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The cluster of {@code docker-compose.yml}, resized and hurt under a client's load. */
class ComposeTest {
    private static List<String> compose = List.of();

    private final Map<String, String> acknowledged = new TreeMap<>();
    private volatile boolean loaded = true;

    @BeforeAll
    static void up() {
        Shell.requireDocker();
        boolean plugin = Shell.attempt(CHECKOUT, "docker", "compose", "version").status() == 0;
        compose = plugin ? List.of("docker", "compose") : List.of("docker-compose");
        compose("up", "-d", "--build");
    }

    @AfterAll
    static void down() {
        if (!compose.isEmpty()) {
            compose("down", "--volumes", "--timeout", "1");
        }
    }

    @Test
    @Timeout(900)
    void noRequestFailsAndNothingIsLost() {
        eventually().until(() -> health().size() == 6 && health().stream().allMatch("healthy"::equals));
        try (SinterClient client = SinterClient.connect("127.0.0.1:7400,127.0.0.1:7402")) {
            List<byte[]> splits =
                    Stream.of("3", "5", "7").map(key -> key.getBytes(UTF_8)).toList();
            client.admin().createTable("t", splits, Map.of("memtable.size", "32KiB"));
            CompletableFuture<Void> load = CompletableFuture.runAsync(() -> load(client.table("t")));
            eventually().until(() -> client.table("t").get("0").isPresent());

            for (int servers : new int[] {1, 3, 0, 1}) {
                compose("up", "-d", "--no-recreate", "--scale", "compaction-server=" + servers);
                eventually().until(() -> count(client, "compaction-server") == servers);
                compact(
                        client,
                        servers == 0 ? ClusterStatus.Totals::completedLocal : ClusterStatus.Totals::completedRemote);
            }
            run(
                    CHECKOUT,
                    "docker",
                    "kill",
                    compose("ps", "-q", "region-server").lines().findFirst().orElseThrow());
            eventually().until(() -> count(client, "region-server") == 1);
            compact(client, ClusterStatus.Totals::completedRemote);
            loaded = false;
            load.join();

            Map<String, String> found = new TreeMap<>();
            try (Scanner scanner = client.table("t").scan(Scan.all())) {
                scanner.forEach(entry -> found.put(entry.keyText(), entry.valueText()));
            }
            assertThat(found).isEqualTo(acknowledged);
        } finally {
            loaded = false;
        }
    }

    private void load(Table table) {
        long writes = 0;
        for (; loaded; writes++) {
            String key = Long.toString(writes * 7_919 % 5_003);
            String value = (writes + " ").repeat(200);
            assertThat(table.get(key).orElse(null)).isEqualTo(acknowledged.get(key));
            table.put(key, value);
            acknowledged.put(key, value);
            LockSupport.parkNanos(2_000_000);
        }
        System.out.println(writes + " gets and as many puts succeeded");
    }

    private static void compact(SinterClient client, ToLongFunction<ClusterStatus.Totals> completed) {
        long before = completed.applyAsLong(client.admin().status().compactions());
        client.admin().flush("t");
        client.admin().compact("t");
        assertThat(completed.applyAsLong(client.admin().status().compactions())).isGreaterThan(before);
    }

    private static long count(SinterClient client, String role) {
        return client.admin().status().servers().stream()
                .filter(server -> server.role().equals(role))
                .count();
    }

    private static List<String> health() {
        return compose("ps", "-q")
                .lines()
                .map(id -> run(CHECKOUT, "docker", "inspect", "--format", "{{.State.Health.Status}}", id))
                .toList();
    }

    private static String compose(String... arguments) {
        return run(
                CHECKOUT,
                Stream.of(compose, List.of("--project-name", "sinter-test"), List.of(arguments))
                        .flatMap(List::stream)
                        .toArray(String[]::new));
    }
}
