package io.sinterdb.clustertests.operation;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.net.HostAndPort;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.clustertests.harness.ProcessCluster;
import io.sinterdb.proto.internal.Role;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** The upgrade that the manual describes, on real processes, with a client that has its default deadline. */
class RollingRestartTest {
    private static final List<String> REGIONS = List.of("a", "b", "c", "d");

    private final AtomicLong rounds = new AtomicLong();
    private final AtomicLong slowestNanos = new AtomicLong();
    private volatile boolean finished;

    @Test
    void restartingEveryServerInTurnFailsNoRequest(@TempDir(cleanup = CleanupMode.ON_SUCCESS) Path directory) {
        try (ProcessCluster cluster = ProcessCluster.builder(directory)
                        .coordinators(2)
                        .set("memtable.size", "32KiB")
                        // Longer than the client waits, so that failover cannot make up for a drain that fails.
                        .set("zookeeper.session-timeout", "1m")
                        .start();
                SinterClient client = SinterClient.connect(cluster.address())) {
            cluster.client()
                    .admin()
                    .createTable(
                            "t",
                            REGIONS.stream()
                                    .skip(1)
                                    .map(key -> key.getBytes(UTF_8))
                                    .toList(),
                            Map.of());
            List<CompletableFuture<Void>> load = REGIONS.stream()
                    .map(region -> CompletableFuture.runAsync(
                            () -> work(client.table("t"), region), task -> new Thread(task).start()))
                    .toList();
            try {
                for (ProcessCluster.Child old : upgradeOrder(cluster)) {
                    awaitProgress(load);
                    old.stop();
                    assertThat(old.server().process().exitValue()).isZero();
                    assertThat(old.log()).content().contains("Left the cluster").doesNotContain("left to failover");
                    cluster.add(old.role(), Map.of("port", portOf(old), "http.port", "0"));
                }
                cluster.zooKeeper().stop();
                cluster.startZooKeeper();
                cluster.zooKeeper().awaitReady();
                awaitProgress(load);
            } finally {
                finished = true;
            }
            load.forEach(CompletableFuture::join);
            System.out.printf(
                    "%d rounds of 3 requests; the slowest took %d ms%n", rounds.get(), slowestNanos.get() / 1_000_000);
        }
    }

    /** Counts, and reads back an old row, so that a lost write and a repeated one both show. */
    private void work(Table table, String region) {
        for (long count = 1; !finished; count++) {
            long start = System.nanoTime();
            table.put(region + count, valueOf(count));
            assertThat(table.increment(region, 1)).isEqualTo(count);
            assertThat(table.get(region + (count + 1) / 2)).contains(valueOf((count + 1) / 2));
            slowestNanos.accumulateAndGet(System.nanoTime() - start, Math::max);
            rounds.incrementAndGet();
            // Leaves the restarting server some of the processor.
            LockSupport.parkNanos(10_000_000);
        }
    }

    private void awaitProgress(List<CompletableFuture<Void>> load) {
        long goal = rounds.get() + 20;
        eventually().until(() -> rounds.get() >= goal || load.stream().anyMatch(CompletableFuture::isDone));
        load.stream().filter(CompletableFuture::isDone).forEach(CompletableFuture::join);
    }

    private static List<ProcessCluster.Child> upgradeOrder(ProcessCluster cluster) {
        List<ProcessCluster.Child> order = new ArrayList<>(cluster.servers(Role.ROLE_COMPACTION_SERVER));
        order.addAll(cluster.servers(Role.ROLE_REGION_SERVER));
        order.addAll(cluster.servers(Role.ROLE_COORDINATOR));
        ProcessCluster.Child leader = cluster.leader();
        order.remove(leader);
        order.add(leader);
        return order;
    }

    private static String portOf(Node node) {
        return Integer.toString(HostAndPort.fromString(node.address()).getPort());
    }

    private static String valueOf(long count) {
        return (count + " ").repeat(200);
    }
}
