package io.sinterdb.clustertests.api;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.client.AsyncScanner;
import io.sinterdb.client.BulkWriter;
import io.sinterdb.client.Condition;
import io.sinterdb.client.Entry;
import io.sinterdb.client.Mutation;
import io.sinterdb.client.Result;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.SinterException;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.proto.internal.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JavaApiTest extends SharedCluster {
    @Test
    void singleKeys() {
        Table table = newTable("m");
        table.put("a", "");
        table.put("z", "1");

        assertThat(table.getAll("z", "missing", "a"))
                .containsExactly(Optional.of("1"), Optional.empty(), Optional.of(""));
        assertThat(table.putIfAbsent("a", "2")).isFalse();
        assertThat(table.compareAndSet("missing", "", "2")).isFalse();
        assertThat(table.compareAndSet("a", "", "2")).isTrue();
        assertThat(table.increment("a", -5)).isEqualTo(-3);
        table.delete("a");
        assertThat(table.putIfAbsent("a", "text")).isTrue();
        assertThatThrownBy(() -> table.increment("a", 1)).isInstanceOf(SinterException.InvalidRequest.class);
        table.put(bytes("binary"), new byte[] {(byte) 0xff});
        assertThatThrownBy(() -> table.get("binary")).hasMessageContaining("not UTF-8");
    }

    @Test
    void theLargestKeyAndValue() {
        Table table = newTable();
        byte[] key = new byte[16 << 10];
        byte[] value = new byte[16 << 20];
        value[value.length - 1] = 1;
        table.put(key, value);
        table.put("next", "1");

        assertThat(Arrays.equals(table.get(key).orElseThrow(), value)).isTrue();
        assertThat(keys(table, Scan.all())).hasSize(2);
        admin.dropTable(table.name());
        assertThatThrownBy(() -> table.get("next")).isInstanceOf(SinterException.NotFound.class);
    }

    @Test
    void aValueExpires() {
        Table table = newTable(Map.of("ttl", "50ms"));
        table.put("kept", "1", Duration.ofDays(1));
        table.put("brief", "1");

        eventually().until(() -> table.get("brief").isEmpty());
        assertThat(table.get("kept")).contains("1");
    }

    @Test
    void aBatchHasAResultForEachEntry() {
        Table table = newTable("m");
        List<Result> results = table.batch(List.of(
                Mutation.put("a", "1"),
                Mutation.increment("a", 2),
                Mutation.put("z", "text"),
                Mutation.increment("z", 1)));

        assertThat(results).extracting(Result::applied).containsExactly(true, true, true, false);
        assertThat(results.get(1).counts()).containsExactly(3L);
    }

    @Test
    void anAtomicBatchStaysInItsGroup() {
        Table table = newTable(Map.of("group.delimiter", "/"));
        List<Mutation> transfer = List.of(Mutation.increment("g/from", -5), Mutation.increment("g/to", 5));

        assertThat(table.atomic(List.of(Condition.absent("g/to")), transfer).counts())
                .containsExactly(-5L, 5L);
        assertThat(table.atomic(List.of(Condition.valueIs("g/to", "0")), transfer)
                        .applied())
                .isFalse();
        assertThatThrownBy(() -> table.atomic(List.of(Mutation.delete("g/to"), Mutation.delete("h/to"))))
                .isInstanceOf(SinterException.InvalidRequest.class);
        assertThat(table.get("g/to")).contains("5");
    }

    @Test
    void scansAndRangeDeletesCrossRegions() {
        Table table = newTable("b", "c", "d");
        table.batch(List.of("a", "b", "b1", "d", "e").stream()
                .map(key -> Mutation.put(key, "v"))
                .toList());

        assertThat(keys(table, Scan.all())).containsExactly("a", "b", "b1", "d", "e");
        assertThat(keys(table, Scan.all().to("d").reverse())).containsExactly("b1", "b", "a");
        assertThat(keys(table, Scan.all().from("b1").limit(2))).containsExactly("b1", "d");
        try (AsyncScanner pages = table.async().scan(Scan.prefix("b").keysOnly())) {
            assertThat(pages.nextPage().join()).extracting(Entry::toString).containsExactly("b=", "b1=");
            assertThat(pages.nextPage().join()).isEmpty();
        }
        table.deleteRange("b1", "e");
        assertThat(keys(table, Scan.all())).containsExactly("a", "b", "e");
        table.deleteRange("", "");
        assertThat(keys(table, Scan.all())).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aScanGoesOnThroughASplitAMoveAndAMerge(boolean reverse) {
        Table table = newTable();
        List<String> expected = new ArrayList<>(
                IntStream.range(1000, 2000).mapToObj(i -> "k" + i).toList());
        try (BulkWriter writer = table.bulkWriter()) {
            expected.forEach(key -> writer.put(key, "v".repeat(5000)));
        }
        List<String> seen = new ArrayList<>();
        for (Entry entry : table.scan(reverse ? Scan.all().reverse() : Scan.all())) {
            seen.add(entry.keyText());
            switch (seen.size()) {
                case 1 -> admin.split(table.name(), bytes("k1500"));
                case 300 -> moveElsewhere(table, entry.key());
                case 600 -> admin.merge(table.name(), bytes("k1000"));
                default -> {}
            }
        }
        if (reverse) {
            Collections.reverse(expected);
        }
        assertThat(seen).isEqualTo(expected);
    }

    @Test
    void incrementsAddUpThroughAFailover() {
        Table table = newTable();
        Node owner = cluster.server(
                admin.describeTable(table.name()).regions().get(0).server());
        List<CompletableFuture<Long>> counts = new ArrayList<>();
        for (int i = 0; i < 2000; i++) {
            counts.add(table.async().increment("n", 1));
        }
        counts.get(0).join();
        owner.kill();
        cluster.add(Role.ROLE_REGION_SERVER);

        assertThat(counts.stream().map(CompletableFuture::join).sorted().toList())
                .isEqualTo(LongStream.rangeClosed(1, 2000).boxed().toList());
        assertThat(table.get("n")).contains("2000");
    }

    @Test
    void administration() {
        Table table = newTable("m");
        table.put("a", "before");
        admin.createSnapshot(table.name(), "s");
        table.put("a", "after");
        admin.compact(table.name());
        String uri = cluster.directory().resolve("backup").toString();

        assertThat(admin.alterTable(table.name(), Map.of("compression", "zstd")).settings())
                .containsEntry("compression", "zstd");
        assertThat(admin.explain(table.name()).regions().get(0).runs()).hasSize(1);
        assertThat(admin.cloneSnapshot("s", "clone").regions()).hasSize(2);
        assertThat(admin.backup("s", uri).copiedFiles()).isPositive();
        assertThat(admin.listBackups(uri).get(0).table()).isEqualTo(table.name());
        admin.restoreBackup(uri, "s", "restored");
        admin.restoreSnapshot("s");
        admin.dropSnapshot("s");
        assertThat(List.of(table.name(), "clone", "restored"))
                .allSatisfy(name ->
                        assertThat(cluster.client().table(name).get("a")).contains("before"));
        assertThat(admin.listSnapshots()).isEmpty();
        assertThat(admin.compactions().ofTable("clone").pause()).isZero();
        assertThat(admin.compactions().list().pausedTables()).containsExactly("clone");
        assertThat(admin.verify().damage()).isEmpty();
        assertThatThrownBy(() -> admin.createTable("clone")).isInstanceOf(SinterException.AlreadyExists.class);
    }

    private void moveElsewhere(Table table, byte[] key) {
        cluster.servers(Role.ROLE_REGION_SERVER).forEach(server -> admin.moveCold(table.name(), key, server.id()));
    }

    private static List<String> keys(Table table, Scan scan) {
        try (Scanner scanner = table.scan(scan)) {
            return scanner.stream().map(Entry::keyText).toList();
        }
    }
}
