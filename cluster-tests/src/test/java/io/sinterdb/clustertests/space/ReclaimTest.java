package io.sinterdb.clustertests.space;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.Admin;
import io.sinterdb.client.Mutation;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.Cluster;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.common.manifest.FileNames;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Deleted data leaves storage with nobody asking. {@code -Ddeadline=20s} shows the time taken at another deadline. */
class ReclaimTest {
    private static final String DEADLINE = System.getProperty("deadline", "4s");
    private static final int KEYS = 2_000;

    @TempDir
    Path directory;

    private InProcessCluster cluster;
    private Admin admin;

    @BeforeEach
    void start() {
        cluster = InProcessCluster.builder(directory)
                .regionServers(1)
                .set("compression", "none")
                .start();
        admin = cluster.client().admin();
    }

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void underADeadlineADeletedValueLeavesEveryFileAndLog() {
        admin.createTable("neighbour");
        admin.createTable("t", List.of(), Map.of("delete.deadline", DEADLINE));
        Table table = load("t", Optional.empty());
        List<String> filed = List.of("a-deleted", "a-replaced", "z-range-deleted");
        filed.forEach(key -> table.put(key, "secret " + key));
        admin.compact("t");
        admin.split("t", "key001000".getBytes(UTF_8));
        table.put("z-logged", "secret z-logged");
        // The neighbour never flushes by itself, so its write would hold the shared log for good.
        cluster.client().table("neighbour").put("key", "value");
        assertThat(holders("secret z-logged")).isNotEmpty();
        assertThat(holders("secret a-deleted")).isNotEmpty();

        long start = System.nanoTime();
        table.put("a-expiring", "secret a-expiring", Duration.ofMillis(1));
        table.delete("a-deleted");
        table.delete("a-replaced");
        table.put("a-replaced", "public");
        table.deleteRange("z-", "zz");
        Cluster.eventually()
                .pollInterval(Duration.ofMillis(250))
                .untilAsserted(() -> assertThat(holders("secret")).isEmpty());
        System.out.printf("deadline %s: gone after %.1f s%n", DEADLINE, (System.nanoTime() - start) / 1e9);

        assertThat(table.get("a-replaced")).contains("public");
        assertThat(table.get("key001999")).isPresent();
        assertThat(cluster.client().table("neighbour").get("key")).contains("value");
    }

    @Test
    void idleTablesGiveBackTheSpaceOfDeletesAndExpiry() {
        List<String> tables = List.of("deleted", "range-deleted", "expired");
        tables.forEach(name -> admin.createTable(name, List.of(), Map.of("compaction.policy", "size-tiered")));
        Table deleted = load("deleted", Optional.empty());
        Table rangeDeleted = load("range-deleted", Optional.empty());
        load("expired", Optional.of(Duration.ofSeconds(3)));
        admin.flush("deleted");
        admin.flush("range-deleted");
        long loaded = bytesOf(cluster.storage().resolve(FileNames.DIRECTORY));

        deleted.batch(IntStream.range(0, KEYS)
                .filter(number -> number % 10 > 0)
                .mapToObj(number -> Mutation.delete(key(number)))
                .toList());
        rangeDeleted.deleteRange(key(KEYS / 10), "");
        Cluster.eventually().pollInterval(Duration.ofMillis(250)).untilAsserted(() -> {
            assertThat(admin.status().regions()).allMatch(region -> region.memtableBytes() == 0);
            assertThat(bytesOf(cluster.storage().resolve(FileNames.DIRECTORY))).isLessThan(loaded / 5);
        });
        assertThat(deleted.get(key(10))).isPresent();
        assertThat(rangeDeleted.get(key(11))).isPresent();
    }

    private Table load(String name, Optional<Duration> ttl) {
        Table table = cluster.client().table(name);
        table.batch(IntStream.range(0, KEYS)
                .mapToObj(number -> Mutation.put(key(number), "v".repeat(200)))
                .map(put -> ttl.map(put::withTtl).orElse(put))
                .toList());
        return table;
    }

    private List<Path> holders(String text) {
        return readAll(cluster.storage()).entrySet().stream()
                .filter(file -> file.getValue().contains(text))
                .map(Map.Entry::getKey)
                .toList();
    }

    private static long bytesOf(Path root) {
        return readAll(root).values().stream().mapToLong(String::length).sum();
    }

    /** Starts over whenever a file goes from under it, so that none is missed. */
    private static Map<Path, String> readAll(Path root) {
        return Cluster.eventually()
                .pollDelay(Duration.ZERO)
                .ignoreExceptions()
                .until(
                        () -> {
                            Map<Path, String> contents = new TreeMap<>();
                            try (Stream<Path> paths = Files.walk(root)) {
                                for (Path file :
                                        paths.filter(Files::isRegularFile).toList()) {
                                    contents.put(file, Files.readString(file, StandardCharsets.ISO_8859_1));
                                }
                            }
                            return contents;
                        },
                        Objects::nonNull);
    }

    private static String key(int number) {
        return String.format("key%06d", number);
    }
}
