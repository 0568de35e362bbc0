package io.sinterdb.clustertests.jobs;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.ClusterStatus;
import io.sinterdb.client.SinterClient;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.clustertests.harness.ProcessCluster;
import io.sinterdb.proto.internal.Role;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who merges, as compaction servers die and start, with real processes. */
class OffloadTest {
    @Test
    void mergesLeaveTheRegionServerWheneverACompactionServerLives(@TempDir Path directory) throws Exception {
        try (ProcessCluster cluster =
                ProcessCluster.builder(directory).regionServers(1).start()) {
            SinterClient client = cluster.client();
            Sample sample = new Sample(client, "t", Map.of()).fill(8);
            Node first = cluster.servers(Role.ROLE_COMPACTION_SERVER).get(0);

            sample.compact();
            assertThat(compactedBytes(client, "region-server")).isZero();
            assertThat(compactedBytes(client, "compaction-server")).isPositive();
            assertCompleted(client, 1, 0);

            client.admin().alterTable("t", Map.of("compaction.rate-limit", "16KiB"));
            CompletableFuture<Void> interrupted = sample.fill(8).startCompaction();
            eventually().until(() -> sample.finishedFiles() > 0);
            first.kill();
            client.admin().alterTable("t", Map.of("compaction.rate-limit", "none"));
            sample.write(100, 1);
            interrupted.get();
            sample.fill(8).compact();
            long mergedLocally = compactedBytes(client, "region-server");
            assertThat(mergedLocally).isPositive();
            assertCompleted(client, 1, 2);

            sample.fill(8);
            cluster.add(Role.ROLE_COMPACTION_SERVER);
            sample.compact();
            assertThat(compactedBytes(client, "region-server")).isEqualTo(mergedLocally);
            assertCompleted(client, 2, 2);
            sample.assertEqualsModel();
        }
    }

    private static void assertCompleted(SinterClient client, long remote, long local) {
        ClusterStatus.Totals totals = client.admin().status().compactions();
        assertThat(List.of(totals.completedRemote(), totals.completedLocal())).containsExactly(remote, local);
    }

    private static long compactedBytes(SinterClient client, String role) {
        return client.admin().status().servers().stream()
                .filter(server -> server.role().equals(role))
                .mapToLong(ClusterStatus.Server::compactedBytes)
                .sum();
    }
}
