package io.sinterdb.clustertests.regions;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static io.sinterdb.clustertests.regions.Data.bytes;
import static io.sinterdb.clustertests.regions.Data.contents;
import static io.sinterdb.clustertests.regions.Data.fill;
import static io.sinterdb.clustertests.regions.Data.key;
import static io.sinterdb.clustertests.regions.Data.regionsByServer;
import static io.sinterdb.clustertests.regions.Data.starts;
import static io.sinterdb.clustertests.regions.Data.stored;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.Admin;
import io.sinterdb.client.Table;
import io.sinterdb.client.TableInfo;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.ServerStatus;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ElasticRegionsTest {
    private final Random random = new Random(Seeds.next());

    @TempDir
    private Path directory;

    @Test
    void aGrowingTableSpreadsOverAllServersAndANewOneTakesItsShare() {
        try (InProcessCluster cluster = InProcessCluster.builder(directory).start()) {
            Admin admin = cluster.client().admin();
            admin.createTable(
                    "t",
                    List.of(),
                    Map.of(
                            "region.split-size",
                            "128KiB",
                            "memtable.size",
                            "64KiB",
                            "block.size",
                            "1KiB",
                            "compression",
                            "none"));
            Table table = cluster.client().table("t");
            Map<String, String> expected;
            try (Counting counting = new Counting(table, "a", "z")) {
                expected = fill(table, 0, 2500, random);
                eventually()
                        .until(
                                () -> admin.describeTable("t"),
                                now -> now.regions().size() >= 4 && isEven(now, 2));

                String newcomer = cluster.add(Role.ROLE_REGION_SERVER).id();
                eventually().until(() -> admin.describeTable("t"), now -> isEven(now, 3));

                admin.drain(newcomer);
                assertThat(cluster.status().getServersList())
                        .map(ServerStatus::getId)
                        .doesNotContain(newcomer);
                eventually().until(() -> admin.describeTable("t"), now -> isEven(now, 2));
            }
            assertThat(contents(table).subMap("k", "l")).isEqualTo(expected);
        }
    }

    @Test
    void splitsMergesAndMovesByHandCopyNothingAndLoseNothing() throws IOException {
        try (InProcessCluster cluster = InProcessCluster.builder(directory)
                .set("balance.auto", "false")
                .set("compaction.auto", "false")
                .start()) {
            Admin admin = cluster.client().admin();
            admin.createTable("t");
            Table table = cluster.client().table("t");
            NavigableMap<String, String> expected = fill(table, 0, 300, random);
            table.deleteRange(key(50), key(250));
            expected.subMap(key(50), key(250)).clear();
            admin.flush("t");
            List<ObjectStore.Listed> files = stored(cluster, "data");

            admin.split("t", bytes(key(100)));
            admin.split("t", bytes(key(200)));
            assertThat(stored(cluster, "data")).isEqualTo(files);

            try (Counting counting = new Counting(table, "a", key(150) + "+", "z")) {
                String home = admin.describeTable("t").regions().get(1).server();
                admin.move("t", bytes(key(150)), "");
                assertThat(admin.describeTable("t").regions().get(1).server()).isNotIn(home, "");
                expected.putAll(fill(table, 140, 160, random));
                admin.merge("t", bytes(key(150)));
                admin.merge("t", bytes("a"));
            }
            assertThat(starts(admin.describeTable("t"))).containsExactly("");
            assertThat(contents(table)).containsAllEntriesOf(expected).hasSize(expected.size() + 3);
            admin.compact("t");
            assertThat(contents(table)).containsAllEntriesOf(expected).hasSize(expected.size() + 3);
        }
    }

    @Test
    void aHotRegionSplitsAndMergesAgainWhenQuietButAUsersSplitStays() {
        try (InProcessCluster cluster = InProcessCluster.builder(directory).start()) {
            Admin admin = cluster.client().admin();
            admin.createTable(
                    "t",
                    List.of(bytes("x")),
                    Map.of("region.split-load", "10", "region.split-load-time", "1ms", "region.merge-after", "1ms"));
            Table table = cluster.client().table("t");
            Map<String, String> expected = fill(table, 0, 100, random);
            String[] keys = expected.keySet().toArray(String[]::new);

            eventually()
                    .until(() -> table.getAll(keys).stream().allMatch(Optional::isPresent)
                            && admin.describeTable("t").regions().size() > 2);
            eventually().until(() -> admin.describeTable("t").regions().size() <= 2);

            assertThat(starts(admin.describeTable("t"))).containsExactly("", "x");
            assertThat(contents(table)).isEqualTo(expected);
        }
    }

    @Test
    void afterARestartWithoutZooKeepersDataTheFirstServerDoesNotGetEveryRegion() {
        try (InProcessCluster cluster = InProcessCluster.builder(directory)
                .set("balance.auto", "false")
                .set("balance.restart-wait", "2m")
                .start()) {
            cluster.client()
                    .admin()
                    .createTable("t", List.of(bytes(key(25)), bytes(key(50)), bytes(key(75))), Map.of());
            Map<String, String> expected = fill(cluster.client().table("t"), 0, 100, random);

            cluster.killAll();
            cluster.wipeZooKeeper();
            cluster.startZooKeeper();
            cluster.add(Role.ROLE_COORDINATOR);
            cluster.add(Role.ROLE_REGION_SERVER);
            eventually().until(() -> stored(cluster, "seal").size() == 2);
            cluster.add(Role.ROLE_REGION_SERVER);

            assertThat(contents(cluster.client().table("t"))).isEqualTo(expected);
            assertThat(isEven(cluster.client().admin().describeTable("t"), 2)).isTrue();
        }
    }

    private static boolean isEven(TableInfo table, int servers) {
        Map<String, Long> counts = regionsByServer(table);
        return counts.size() == servers
                && !counts.containsKey("")
                && Collections.max(counts.values()) - Collections.min(counts.values()) <= 1;
    }
}
