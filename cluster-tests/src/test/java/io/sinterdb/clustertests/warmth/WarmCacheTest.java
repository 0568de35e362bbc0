package io.sinterdb.clustertests.warmth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import io.sinterdb.client.Admin;
import io.sinterdb.client.BulkWriter;
import io.sinterdb.client.CompactOptions;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.ServerStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a compaction or a move costs in cache misses, counted on a whole cluster. */
class WarmCacheTest {
    private static final int KEYS = 16_000;
    private static final int VALUE_BYTES = 500;
    private static final long DATA_BYTES = (long) KEYS * (VALUE_BYTES + key(0).length);

    /** Three stretches of keys, 15% of the table. */
    private static final List<byte[]> HOT = keys(number -> number % 6_000 >= 1_000 && number % 6_000 < 1_800);

    private static final List<byte[]> ALL = keys(number -> true);

    private final Random random = new Random(Seeds.next());

    @TempDir
    Path directory;

    private InProcessCluster cluster;
    private Admin admin;

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void withACacheLargerThanTheDataACompactionAddsNoMissAndNoSecondCopy() {
        start(1, 4 * DATA_BYTES);
        Table table = load("t", "incremental");
        assertThat(missesOf(table, ALL)).isPositive();
        admin.compact("t");

        assertThat(missesOf(table, ALL)).isZero();
        double peak = (double) total(ServerStatus::getCachePeakBytes) / DATA_BYTES;
        System.out.printf("cache peak: %.3f of the data%n", peak);
        assertThat(peak).isBetween(0.95, 1.1);
        assertThat(total(ServerStatus::getCompactedBytes))
                .as("bytes merged by region servers")
                .isZero();
    }

    @Test
    void aHotSetStaysCachedThroughTwoCompactionsWithNoReadBetween() {
        start(1, DATA_BYTES / 4);
        long cold = missesAfter(load("off", "off"), 1);
        admin.dropTable("off");
        Table table = load("incremental", "incremental");
        long once = missesAfter(table, 1);
        long twice = missesAfter(table, 2);
        System.out.printf("misses on the hot set: %d cold, %d after a handover, %d after two%n", cold, once, twice);
        assertThat(cold).isGreaterThan(200);
        assertThat(Math.max(once, twice)).isLessThanOrEqualTo(cold / 20);
    }

    @Test
    void remoteCacheModeServesMissesWithoutStorage() throws IOException {
        start(1, 4 * DATA_BYTES);
        Table table = load("t", "remote-cache");
        admin.compact("t");
        try (Stream<Path> files = Files.walk(cluster.storage().resolve(FileNames.DIRECTORY))) {
            for (Path file : files.filter(path -> path.getFileName().toString().startsWith("job-"))
                    .toList()) {
                Files.write(file, new byte[0]);
            }
        }
        assertThat(missesOf(table, HOT)).isPositive();
    }

    @Test
    void aHandoverGoesOnFromStorageWhenItsCompactionServerDies() {
        start(1, 4 * DATA_BYTES);
        Table table = load("t", "incremental");
        missesOf(table, ALL);
        admin.alterTable("t", Map.of("handover.rate", "4MiB"));
        admin.compact("t", CompactOptions.full().inBackground());
        cluster.awaitStatus(status -> status.getCompactions().getCompletedRemote() == 1);
        cluster.servers(Role.ROLE_COMPACTION_SERVER).forEach(Node::kill);
        cluster.awaitStatus(status -> status.getRegions(0).getJobs() == 0);
        assertThat(missesOf(table, ALL)).isZero();
    }

    @Test
    void aPlannedMoveTakesTheHotSetAlong() {
        start(2, DATA_BYTES / 4);
        Table table = load("t", "incremental");
        missesOf(table, HOT);
        admin.moveCold("t", key(0), "");
        long cold = missesOf(table, HOT);
        admin.move("t", key(0), "");
        long warm = missesOf(table, HOT);
        System.out.printf("misses on the hot set: %d after a cold move, %d after a planned one%n", cold, warm);
        assertThat(cold).isGreaterThan(200);
        assertThat(warm).isLessThanOrEqualTo(cold / 10);
    }

    private void start(int regionServers, long cacheBytes) {
        cluster = InProcessCluster.builder(directory)
                .regionServers(regionServers)
                .set(Map.of("cache.size", cacheBytes + "B", "block.size", "4KiB", "file.target-size", "1MiB"))
                .set(Map.of("compaction.auto", "false", "balance.auto", "false", "durability", "flush"))
                .start();
        admin = cluster.client().admin();
    }

    /** Writes one dense file and four sparse ones above it, the last of which stays in memory. No key is in two. */
    private Table load(String name, String handover) {
        admin.createTable(name, List.of(), Map.of("handover.mode", handover));
        Table table = cluster.client().table(name);
        for (int file = 0; file < 5; file++) {
            admin.flush(name);
            int layer = file;
            try (BulkWriter writer = table.bulkWriter()) {
                for (byte[] key : keys(number -> (number % 40 < 5 ? number % 40 : 0) == layer)) {
                    byte[] value = new byte[VALUE_BYTES];
                    random.nextBytes(value);
                    writer.put(key, value);
                }
            }
        }
        return table;
    }

    /** Fills the cache with the hot set and with cold blocks around it, compacts, and reads the hot set. */
    private long missesAfter(Table table, int compactions) {
        missesOf(table, keys(number -> random.nextInt(40) == 0));
        IntStream.range(0, 3).forEach(pass -> missesOf(table, HOT));
        IntStream.range(0, compactions).forEach(compaction -> admin.compact(table.name()));
        return missesOf(table, HOT);
    }

    private long missesOf(Table table, List<byte[]> keys) {
        long before = total(ServerStatus::getCacheMisses);
        Lists.partition(keys, 500)
                .forEach(some -> assertThat(table.getAll(some)).allMatch(Optional::isPresent));
        return total(ServerStatus::getCacheMisses) - before;
    }

    private long total(ToLongFunction<ServerStatus> counter) {
        return cluster.status().getServersList().stream()
                .filter(server -> server.getRole().equals("region-server"))
                .mapToLong(counter)
                .sum();
    }

    private static List<byte[]> keys(Predicate<Integer> chosen) {
        return IntStream.range(0, KEYS)
                .boxed()
                .filter(chosen)
                .map(WarmCacheTest::key)
                .toList();
    }

    private static byte[] key(int number) {
        return String.format("key%08d", number).getBytes(UTF_8);
    }
}
