package io.sinterdb.clustertests.upgrade;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.Admin;
import io.sinterdb.client.Entry;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.storage.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What any release wrote must always open. Each archive in {@code releases} is the storage of a cluster that was
 * killed. A release that changes a format adds one, made by {@link #main}, and never replaces one.
 */
class ReleasedDataTest {
    @ParameterizedTest
    @ValueSource(strings = "0.1.0")
    void opens(String release, @TempDir Path directory) throws IOException {
        try (ZipInputStream archive =
                        new ZipInputStream(getClass().getResourceAsStream("/releases/" + release + ".zip"));
                Storage storage = Storage.open(directory.resolve("storage").toString())) {
            for (ZipEntry entry = archive.getNextEntry(); entry != null; entry = archive.getNextEntry()) {
                storage.objects().createIfAbsent(entry.getName(), archive.readAllBytes());
            }
        }
        try (InProcessCluster cluster = start(directory)) {
            Admin admin = cluster.client().admin();
            admin.cloneSnapshot("flushed", "clone");

            assertThat(contents(cluster.client().table("clone"))).isEqualTo(flushed());
            assertThat(contents(cluster.client().table("t"))).isEqualTo(logged());
            assertThat(admin.describeTable("t").regions()).hasSize(2);
            assertThat(admin.describeTable("t").settings()).containsEntry("compression", "zstd");
            assertThat(admin.verify().damage()).isEmpty();

            admin.compact("t");
            assertThat(contents(cluster.client().table("t"))).isEqualTo(logged());
        }
    }

    /** Takes an empty directory to work in, and the archive to write. */
    public static void main(String[] arguments) throws IOException {
        Path directory = Path.of(arguments[0]);
        try (InProcessCluster cluster = start(directory)) {
            fill(cluster.client().admin(), cluster.client().table("t"));
        }
        try (ZipOutputStream archive = new ZipOutputStream(Files.newOutputStream(Path.of(arguments[1])));
                Storage storage = Storage.open(directory.resolve("storage").toString())) {
            for (ObjectStore.Listed object : storage.objects().list("")) {
                archive.putNextEntry(new ZipEntry(object.name()));
                archive.write(storage.objects().read(object.name()));
            }
        }
    }

    private static void fill(Admin admin, Table table) {
        admin.createTable("t", List.of(), Map.of("block.size", "512B", "compaction.auto", "false"));
        for (int i = 10; i < 100; i++) {
            table.put("key" + i, valueOf(i));
        }
        admin.flush("t");
        admin.alterTable("t", Map.of("compression", "zstd"));
        table.delete("key10");
        table.deleteRange("key45", "key55");
        table.put("empty", "");
        table.put("expired", "gone", Duration.ofMillis(1));
        table.put("lasting", valueOf(0), Duration.ofDays(36_000));
        admin.split("t", "key50".getBytes(UTF_8));
        admin.createSnapshot("t", "flushed");

        table.put("key11", "logged");
        table.delete("key12");
        table.deleteRange("key90", "key95");
        table.increment("count", 7);
    }

    private static SortedMap<String, String> flushed() {
        SortedMap<String, String> pairs = new TreeMap<>(Map.of("empty", "", "lasting", valueOf(0)));
        for (int i = 11; i < 100; i++) {
            pairs.put("key" + i, valueOf(i));
        }
        pairs.subMap("key45", "key55").clear();
        return pairs;
    }

    private static SortedMap<String, String> logged() {
        SortedMap<String, String> pairs = flushed();
        pairs.putAll(Map.of("key11", "logged", "count", "7"));
        pairs.remove("key12");
        pairs.subMap("key90", "key95").clear();
        return pairs;
    }

    private static String valueOf(int number) {
        return ("value " + number).repeat(20);
    }

    private static Map<String, String> contents(Table table) {
        try (Scanner scanner = table.scan(Scan.all())) {
            return scanner.stream().collect(Collectors.toMap(Entry::keyText, Entry::valueText));
        }
    }

    private static InProcessCluster start(Path directory) {
        return InProcessCluster.builder(directory)
                .regionServers(1)
                .compactionServers(0)
                .set("balance.restart-wait", "1ms")
                .start();
    }
}
