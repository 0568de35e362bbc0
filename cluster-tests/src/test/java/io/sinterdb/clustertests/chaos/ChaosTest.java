package io.sinterdb.clustertests.chaos;

import static io.sinterdb.proto.internal.Role.ROLE_COMPACTION_SERVER;
import static io.sinterdb.proto.internal.Role.ROLE_COORDINATOR;
import static io.sinterdb.proto.internal.Role.ROLE_REGION_SERVER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.Scan;
import io.sinterdb.client.SinterClient;
import io.sinterdb.clustertests.harness.Cluster;
import io.sinterdb.common.testing.Seeds;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** The chaos run. It is short unless {@code bin/chaos} sets {@code chaos.faults} and {@code chaos.backend}. */
class ChaosTest {
    private static final int FAULTS = Integer.getInteger("chaos.faults", 7);
    private static final Backend BACKEND =
            Backend.valueOf(System.getProperty("chaos.backend", "directory").toUpperCase(Locale.ROOT));

    /** Quick failovers; and sizes so small that flushes, merges, handovers and collection never rest. */
    private static final Map<String, String> SETTINGS = Map.of(
            "zookeeper.session-timeout", "2s",
            "lease.duration", "1s",
            "compaction.lease", "1500ms",
            "balance.restart-wait", "1s",
            "memtable.size", "16KiB",
            "block.size", "256B",
            "file.target-size", "16KiB",
            "handover.step-size", "1KiB",
            "handover.rate", "64KiB",
            "log.max-size", "256KiB");

    private final History history = new History();

    @Test
    @Timeout(value = 1, unit = TimeUnit.DAYS) // Every wait within has its own limit.
    void historyIsLinearizableThroughFaults(@TempDir(cleanup = CleanupMode.ON_SUCCESS) Path directory)
            throws IOException {
        Random random = new Random(Seeds.next());
        List<String> violations;
        System.out.println(FAULTS + " faults on " + BACKEND + "; a failure leaves logs and data in " + directory);
        try (Backend.Running storage = BACKEND.start(directory.resolve("storage"));
                LinkedCluster cluster = new LinkedCluster(directory, storage, SETTINGS)) {
            cluster.add(List.of(
                    ROLE_COORDINATOR,
                    ROLE_COORDINATOR,
                    ROLE_REGION_SERVER,
                    ROLE_REGION_SERVER,
                    ROLE_REGION_SERVER,
                    ROLE_COMPACTION_SERVER));
            createTable(cluster);
            runFaults(cluster, random);

            cluster.killAllAndWipeZooKeeper();
            cluster.add(List.of(ROLE_COORDINATOR, ROLE_REGION_SERVER));
            readEverything(cluster);
        } finally {
            history.counts().forEach((what, count) -> System.out.printf("%9d  %s%n", count, what));
            // Also after a run that got stuck, which a violation may explain.
            violations = history.violations();
            violations.stream().limit(10).forEach(System.out::println);
            System.out.println(
                    violations.size() + " violations in " + history.keys().size() + " keys");
        }
        assertThat(violations).isEmpty();
    }

    private void runFaults(LinkedCluster cluster, Random random) {
        Nemesis nemesis = new Nemesis(cluster.targets(), history, random);
        try (Workload workload = new Workload(cluster.seeds(), history, random)) {
            workload.awaitProgress();
            for (int left = FAULTS; left > 0; ) {
                left -= nemesis.round(left);
                workload.awaitProgress();
            }
        }
    }

    private void readEverything(LinkedCluster cluster) {
        try (SinterClient client = connect(cluster)) {
            Map<String, String> all =
                    Scans.read(client.table(KeySpace.TABLE), Scan.all(), false, history.keys(), history);
            history.keys().stream().filter(KeySpace::isCounter).forEach(counter -> {
                long acknowledged = history.incremented(counter, false);
                assertThat(Long.parseLong(all.getOrDefault(counter, "0")))
                        .as("the sum in %s", counter)
                        .isBetween(acknowledged, acknowledged + history.incremented(counter, true));
            });
            assertThat(client.admin().verify().damage()).isEmpty();
        }
    }

    private static void createTable(LinkedCluster cluster) {
        try (SinterClient client = connect(cluster)) {
            List<byte[]> splits = Stream.of("1-r18", "3", "4-g1/")
                    .map(key -> key.getBytes(UTF_8))
                    .toList();
            client.admin().createTable(KeySpace.TABLE, splits, KeySpace.GROUPING);
        }
    }

    private static SinterClient connect(LinkedCluster cluster) {
        return SinterClient.builder()
                .seeds(cluster.seeds())
                .connectTimeout(Cluster.PATIENCE)
                .deadline(Cluster.PATIENCE)
                .build();
    }
}
