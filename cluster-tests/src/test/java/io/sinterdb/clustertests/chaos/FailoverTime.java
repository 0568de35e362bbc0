package io.sinterdb.clustertests.chaos;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.BulkWriter;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.Cluster;
import io.sinterdb.clustertests.harness.ProcessCluster;
import io.sinterdb.proto.internal.Role;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Measures failover with default settings, for {@code bin/chaos failover}. Its name keeps it out of the test suite. */
class FailoverTime {
    private static final int ROUNDS = 3;
    private static final int KEYS = 30_000;

    @Test
    void fromAKillToTheNextWrite(@TempDir Path directory) {
        try (ProcessCluster cluster =
                ProcessCluster.builder(directory).compactionServers(0).start()) {
            cluster.client().admin().createTable("t");
            Table table = cluster.client().table("t").withDeadline(Cluster.PATIENCE);
            for (int round = 1; round <= ROUNDS; round++) {
                String value = Integer.toString(round).repeat(1_000);
                try (BulkWriter writer = table.bulkWriter()) {
                    for (int key = 1; key <= KEYS; key++) {
                        writer.put("key " + key, value);
                    }
                }
                String owner = cluster.client()
                        .admin()
                        .describeTable("t")
                        .regions()
                        .get(0)
                        .server();

                long start = System.nanoTime();
                cluster.server(owner).kill();
                assertThat(table.compareAndSet("key " + KEYS, value, "served")).isTrue();
                System.out.printf("served again after %.1f s%n", (System.nanoTime() - start) / 1e9);

                cluster.add(Role.ROLE_REGION_SERVER);
            }
        }
    }
}
