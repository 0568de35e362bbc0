package io.sinterdb.clustertests.regions;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static io.sinterdb.clustertests.regions.Data.bytes;
import static io.sinterdb.clustertests.regions.Data.contents;
import static io.sinterdb.clustertests.regions.Data.fill;
import static io.sinterdb.clustertests.regions.Data.key;
import static io.sinterdb.clustertests.regions.Data.stored;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Lists;
import io.sinterdb.client.Admin;
import io.sinterdb.client.Loss;
import io.sinterdb.client.SinterException;
import io.sinterdb.client.Table;
import io.sinterdb.client.VerifyReport;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The cluster dies, and comes back to a damaged file, a damaged manifest and a damaged log, in three tables. */
class RepairTest {
    private static final Random RANDOM = new Random(Seeds.next());
    private static final Map<String, NavigableMap<String, String>> FLUSHED = new HashMap<>();

    private static InProcessCluster cluster;
    private static Admin admin;
    private static String damagedFile;
    private static String damagedManifest;
    private static String damagedLog;
    private static VerifyReport report;

    @BeforeAll
    static void damage(@TempDir Path directory) throws IOException {
        cluster = InProcessCluster.builder(directory)
                .regionServers(1)
                .set(Map.of("compaction.auto", "false", "collect.interval", "100ms"))
                .start();
        admin = cluster.client().admin();
        for (String name : List.of("file", "manifest", "log")) {
            admin.createTable(name);
            FLUSHED.put(name, fill(table(name), 0, 100, RANDOM));
            admin.split(name, bytes(key(50)));
            FLUSHED.get(name).putAll(fill(table(name), 60, 70, RANDOM));
            admin.flush(name);
        }
        for (int i = 0; i < 10; i++) {
            table("log").put("unflushed" + i, "value " + i);
        }
        long withFile = admin.describeTable("file").regions().get(1).id();
        long withManifest = admin.describeTable("manifest").regions().get(1).id();
        assertThat(admin.verify().damage()).isEmpty();
        cluster.killAll();

        damagedFile = flip("data/" + withFile, ".sst", bytes -> 20);
        damagedManifest = flip("manifest/" + withManifest, ".rec", bytes -> 20);
        damagedLog = flip("log", ".log", bytes -> new String(bytes, StandardCharsets.ISO_8859_1).indexOf("value 5"));
        cluster.restart();
        admin = cluster.client().admin();
        cluster.awaitStatus(status -> status.getRegionsList().stream()
                .allMatch(region ->
                        !region.getServer().isEmpty() || !region.getProblem().isEmpty()));
        report = admin.verify();
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void verifyNamesEachDamageAndRepairBringsEveryRegionBack() throws IOException {
        assertThat(report.damage()).hasSize(3).allMatch(line -> line.contains("at offset"));
        for (String name : List.of(damagedFile, damagedManifest, damagedLog)) {
            assertThat(report.damage()).anyMatch(line -> line.contains(name));
        }
        assertThatThrownBy(() -> admin.flush("log")).isInstanceOf(SinterException.CorruptData.class);

        repairFile();
        repairManifest();
        repairLog();
        repairManifestOfServedRegion();

        eventually().until(() -> !Files.exists(cluster.storage().resolve(damagedFile)));
        assertThat(cluster.storage().resolve(damagedLog)).exists();
        assertThat(admin.verify().damage()).isEmpty();
        eventually().until(() -> admin.status().warnings(), List::isEmpty);
    }

    private void repairFile() throws IOException {
        byte[] damaged = Files.readAllBytes(cluster.storage().resolve(damagedFile));
        assertThat(admin.planRepair("file")).map(Loss::file).contains(damagedFile);
        assertThat(cluster.storage().resolve("quarantine")).doesNotExist();

        Loss loss = repair("file", damagedFile);

        KeyRange range = new KeyRange(loss.range().start(), loss.range().end());
        assertThat(cluster.storage().resolve(loss.movedTo())).hasBinaryContent(damaged);
        NavigableMap<String, String> now = contents(table("file"));
        assertThat(now).hasSize(100);
        now.forEach((key, value) -> assertThat(value.equals(FLUSHED.get("file").get(key)))
                .as("%s is as it was, unless it lies in %s", key, range)
                .isNotEqualTo(range.contains(bytes(key))));
    }

    private void repairManifest() {
        Loss loss = repair("manifest", damagedManifest);

        assertThat(Keys.show(loss.range().start())).isEqualTo(key(50));
        assertThat(cluster.storage().resolve(loss.movedTo())).exists();
        table("manifest").put(key(60), "newer");
        FLUSHED.get("manifest").put(key(60), "newer");
        admin.compact("manifest");
        assertThat(contents(table("manifest"))).isEqualTo(FLUSHED.get("manifest"));
    }

    private void repairLog() {
        repair("log", damagedLog);

        IntStream.range(0, 5).forEach(i -> FLUSHED.get("log").put("unflushed" + i, "value " + i));
        assertThat(contents(table("log"))).isEqualTo(FLUSHED.get("log"));
    }

    private void repairManifestOfServedRegion() throws IOException {
        admin.createTable("served");
        table("served").put("unflushed", "value");
        flip("manifest/" + admin.describeTable("served").regions().get(0).id(), ".rec", bytes -> 20);
        assertThat(admin.verify().damage()).hasSize(1);

        assertThat(admin.repair("served")).isEmpty();

        assertThat(table("served").get("unflushed")).hasValue("value");
    }

    private static Loss repair(String table, String file) {
        return admin.repair(table).stream()
                .filter(loss -> loss.file().equals(file))
                .findFirst()
                .orElseThrow();
    }

    /** Damages the last object of a kind for which {@code offset} finds a place, and returns its name. */
    private static String flip(String directory, String suffix, ToIntFunction<byte[]> offset) throws IOException {
        for (ObjectStore.Listed object : Lists.reverse(stored(cluster, directory))) {
            Path path = cluster.storage().resolve(object.name());
            byte[] bytes = Files.readAllBytes(path);
            int at = offset.applyAsInt(bytes);
            if (object.name().endsWith(suffix) && at >= 0) {
                bytes[at] ^= 1;
                Files.write(path, bytes);
                return object.name();
            }
        }
        throw new AssertionError("nothing to damage in " + directory);
    }

    private static Table table(String name) {
        return cluster.client().table(name);
    }
}
