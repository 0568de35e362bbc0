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
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.sinterdb.client.Admin;
import io.sinterdb.client.SinterException;
import io.sinterdb.client.SnapshotInfo;
import io.sinterdb.client.Table;
import io.sinterdb.client.TableInfo;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.CreateTableRequest;
import io.sinterdb.proto.v1.RegionAt;
import io.sinterdb.proto.v1.TableRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TablesTest {
    private static InProcessCluster cluster;
    private static Admin admin;

    @BeforeAll
    static void start(@TempDir Path directory) {
        cluster = InProcessCluster.builder(directory)
                .set("collect.interval", "100ms")
                .set("compression", "none")
                .start();
        admin = cluster.client().admin();
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void aNewTableIsServedAndSpread() {
        TableInfo table = admin.createTable(
                "spread", List.of(bytes("m"), bytes("c"), bytes("m"), bytes("t")), Map.of("ttl", "1d"));

        assertThat(starts(table)).containsExactly("", "c", "m", "t");
        assertThat(regionsByServer(table))
                .doesNotContainKey("")
                .hasSize(2)
                .allSatisfy((server, count) -> assertThat(count).isEqualTo(2));
        assertThat(table.settings()).isEqualTo(Map.of("ttl", "1d"));
        assertThat(table.effectiveSettings())
                .containsEntry("compression", "none")
                .containsEntry("durability", "sync");

        assertThat(cluster.call(
                                cluster.leader().address(),
                                AdminGrpc.getExplainMethod(),
                                TableRequest.newBuilder().setTable("spread").build())
                        .getRegionsList())
                .hasSize(4)
                .allMatch(region -> region.getNextCount() > 0);

        TableInfo altered = admin.alterTable("spread", Map.of("compression", "zstd"), List.of("ttl"));
        assertThat(altered.settings()).isEqualTo(Map.of("compression", "zstd"));
    }

    @Test
    void badRequestsAreRefusedWithTheirRemedyAndChangeNothing() {
        Map<String, String> grouped = Map.of("group.delimiter", ":");
        admin.createTable("grouped", List.of(bytes("b:")), grouped);

        assertRefused(() -> admin.createTable("../up"), "cannot name a table");
        assertRefused(() -> admin.createTable("grouped"), "already exists");
        assertRefused(() -> admin.createTable("bad", List.of(), Map.of("cache.size", "1GiB")), "setting of servers");
        assertRefused(() -> admin.createTable("bad", List.of(), Map.of("tll", "1d")), "did you mean ttl");
        assertRefused(() -> admin.createTable("bad", List.of(bytes("a:1")), grouped), "split at 'a:' instead");
        assertRefused(
                () -> admin.createTable("bad", List.of(), Map.of("group.delimiter", ":", "group.prefix-length", "2")),
                "give only one");
        assertRefused(
                () -> admin.alterTable("grouped", Map.of("group.delimiter", "/")), "fixed when a table is created");
        assertRefused(() -> admin.alterTable("grouped", Map.of(), List.of("group.delimiter")), "fixed when");
        assertRefused(() -> admin.split("grouped", bytes("c:1")), "would cut an atomic group");
        assertRefused(() -> admin.merge("grouped", bytes("z")), "is the last");
        assertRefused(() -> admin.move("grouped", bytes("a"), "nobody"), "no region server 'nobody'");
        assertRefused(() -> admin.drain("nobody"), "no server 'nobody'");
        assertRefused(() -> admin.flush("bad"), "no table 'bad'");
        assertRefused(() -> admin.restoreSnapshot("bad"), "no snapshot 'bad'");

        assertThat(admin.listTables()).doesNotContain("bad");
        assertThat(admin.describeTable("grouped").settings()).isEqualTo(grouped);
    }

    @Test
    void aRetryOfARequestThatTookEffectSucceedsAndDoesNoMore() {
        String leader = cluster.leader().address();
        CreateTableRequest create = CreateTableRequest.newBuilder()
                .setTable("retried")
                .addSplits(ByteString.copyFromUtf8("g"))
                .addSplits(ByteString.copyFromUtf8("p"))
                .setRequestId("create")
                .build();
        RegionAt merge =
                RegionAt.newBuilder().setTable("retried").setRequestId("merge").build();
        TableRequest drop = TableRequest.newBuilder()
                .setTable("retried")
                .setRequestId("drop")
                .build();
        for (int attempt = 0; attempt < 2; attempt++) {
            cluster.call(leader, AdminGrpc.getCreateTableMethod(), create);
            cluster.call(leader, AdminGrpc.getMergeMethod(), merge);
        }
        assertThat(starts(admin.describeTable("retried"))).containsExactly("", "p");

        cluster.call(leader, AdminGrpc.getDropTableMethod(), drop);
        admin.createTable("retried");
        cluster.call(leader, AdminGrpc.getDropTableMethod(), drop);
        assertThat(admin.listTables()).contains("retried");
    }

    @Test
    void aSnapshotKeepsItsDataThroughCompactionAndTheDropOfItsTable() throws IOException {
        Random random = new Random(Seeds.next());
        admin.createTable("source", List.of(bytes(key(100))), Map.of("delete.deadline", "1h"));
        Table source = cluster.client().table("source");
        Map<String, String> before = fill(source, 0, 300, random);
        SnapshotInfo snapshot = admin.createSnapshot("source", "first");
        assertThat(stored(cluster, "data")).hasSize((int) snapshot.files());
        assertThat(admin.status().warnings()).anyMatch(warning -> warning.contains("snapshot 'first' keeps"));

        admin.split("source", bytes(key(200)));
        Map<String, String> after = fill(source, 0, 400, random);
        admin.compact("source");
        admin.cloneSnapshot("first", "clone");
        cluster.client().table("clone").put("own", "write");
        assertThat(contents(source)).isEqualTo(after);

        assertThat(starts(admin.restoreSnapshot("first"))).containsExactly("", key(100));
        assertThat(contents(source)).isEqualTo(before);

        admin.dropTable("source");
        admin.dropSnapshot("first");
        eventually().until(() -> stored(cluster, "snapshot").isEmpty());
        assertThat(contents(cluster.client().table("clone")))
                .containsAllEntriesOf(before)
                .hasSize(301);
        assertThat(admin.verify().damage()).isEmpty();

        admin.dropTable("clone");
        eventually().until(() -> stored(cluster, "data").isEmpty());
    }

    private static void assertRefused(ThrowingCallable request, String words) {
        assertThatThrownBy(request)
                .isInstanceOf(SinterException.class)
                .hasMessageContaining(words)
                .hasMessageNotContaining("\n");
    }
}
