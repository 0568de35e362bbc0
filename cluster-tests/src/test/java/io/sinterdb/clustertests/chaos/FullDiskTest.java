package io.sinterdb.clustertests.chaos;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.client.SinterClient;
import io.sinterdb.client.SinterException;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.proto.internal.Role;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FullDiskTest {
    private static final String FULL = "No space left on device";

    private final MemoryStorage disk = new MemoryStorage();

    @Test
    void refusesWritesClearlyServesReadsAndRecovers(@TempDir Path directory) {
        try (InProcessCluster cluster = InProcessCluster.builder(directory)
                .regionServers(1)
                .compactionServers(0)
                .set("balance.restart-wait", "1ms")
                .surround((role, real) -> new ServerContext(
                        real.settings(),
                        real.environment(),
                        real.network(),
                        real.membership(),
                        disk.objects(),
                        disk.logs(),
                        real.meters()))
                .start()) {
            SinterClient client = cluster.client();
            client.admin().createTable("t");
            Table table = client.table("t");
            table.put("flushed", "1");
            client.admin().flush("t");
            table.put("logged", "2");

            disk.before((operation, name) -> {
                if (operation.needsSpace()) {
                    throw new IOException(FULL);
                }
            });
            // The write that discovers the full disk may have reached the log.
            assertThatThrownBy(() -> table.withDeadline(Duration.ofSeconds(1)).increment("in doubt", 1))
                    .isInstanceOf(SinterException.class);
            cluster.awaitStatus(status -> status.toString().contains(FULL));
            assertThatThrownBy(() -> table.put("refused", "3"))
                    .isInstanceOf(SinterException.StorageFull.class)
                    .hasMessageContaining(FULL);
            assertThat(table.get("flushed")).hasValue("1");
            assertThat(table.get("logged")).hasValue("2");

            disk.before(MemoryStorage.Hook.NONE);
            eventually()
                    .ignoreException(SinterException.StorageFull.class)
                    .untilAsserted(() -> table.put("later", "4"));
            cluster.awaitStatus(status -> !status.toString().contains(FULL));

            cluster.servers(Role.ROLE_REGION_SERVER).get(0).kill();
            cluster.add(Role.ROLE_REGION_SERVER);
            assertThat(table.getAll("flushed", "logged", "refused", "later"))
                    .map(value -> value.orElse("absent"))
                    .containsExactly("1", "2", "absent", "4");
            assertThat(table.get("in doubt").orElse("0")).isIn("0", "1");
        }
    }
}
