package io.sinterdb.coordinator;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.proto.internal.LocateRequest;
import io.sinterdb.proto.internal.RoutingGrpc;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.CreateSnapshotRequest;
import io.sinterdb.proto.v1.CreateTableRequest;
import io.sinterdb.proto.v1.MoveRequest;
import io.sinterdb.proto.v1.RegionAt;
import io.sinterdb.proto.v1.SnapshotRequest;
import io.sinterdb.proto.v1.StatusRequest;
import io.sinterdb.proto.v1.TableRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Whatever dies and whenever, no key is ever served twice, and every key ends up served. */
class FailoverTest {
    private static final ByteString MIDDLE = ByteString.copyFromUtf8("m");
    private static final Duration SETTLING = Duration.ofSeconds(15);

    private ModelCluster cluster;
    private boolean servedTwice;

    enum Operation {
        SPLIT,
        MERGE,
        MOVE,
        RESTORE,
        RECREATE,
        FAIL_OVER
    }

    @ParameterizedTest
    @EnumSource
    void survivesTheDeathOfAnyProcessAtEachStep(Operation operation) {
        List<Consumer<ModelCluster>> deaths = List.of(
                all -> all.coordinators.get(0).kill(),
                all -> all.servers.get(0).host.kill(),
                all -> all.servers.get(1).host.kill(),
                all -> List.of(all.coordinators.get(0), all.servers.get(0).host).forEach(ModelCluster.Host::kill));
        for (Consumer<ModelCluster> death : deaths) {
            int step = 1;
            while (runAndKillAt(operation, step, death)) {
                step++;
            }
            assertThat(step).as("steps of %s", operation).isGreaterThan(6);
        }
    }

    @Test
    void regionsReopenOneLeaseAfterTheirServerIsMissed() {
        start(Map.of());
        ModelServer dead = cluster.servers.get(0);
        long region = dead.open.firstKey();
        long killed = cluster.environment.nanoTime();

        dead.host.kill();
        cluster.environment.runUntil(
                () -> cluster.servers.stream().anyMatch(server -> server != dead && server.open.containsKey(region)));

        assertThat(Duration.ofNanos(cluster.environment.nanoTime() - killed))
                .isBetween(ModelCluster.LEASE, ModelCluster.LEASE.plusMillis(100));
        assertServedOnce(2);
    }

    @Test
    void twoCoordinatorsThatBothBelieveTheyLeadDoNoHarm() {
        start(Map.of());
        ModelCluster.Host rival = cluster.coordinators.get(1);
        rival.deluded = true;
        cluster.announce();
        for (char key = 'a'; key < 'k'; key++) {
            split(ByteString.copyFromUtf8(String.valueOf(key)));
            cluster.environment.runFor(Duration.ofMillis(700));
        }
        cluster.servers.get(0).host.kill();
        cluster.environment.runFor(SETTLING);
        rival.deluded = false;
        cluster.announce();
        cluster.environment.runFor(SETTLING);

        assertServedOnce(12);
    }

    @Test
    void aServerThatCannotOpenRegionsIsPassedOverAndStatusSaysWhy() {
        start(Map.of());
        cluster.servers.get(1).broken = true;
        cluster.servers.get(2).broken = true;
        cluster.servers.get(0).host.kill();
        cluster.environment.runFor(SETTLING);
        assertThat(cluster.ask(AdminGrpc.getStatusMethod(), StatusRequest.getDefaultInstance())
                        .getRegionsList())
                .anyMatch(region ->
                        region.getServer().isEmpty() && region.getProblem().equals("the disk is broken"));

        cluster.servers.get(1).broken = false;
        cluster.environment.runFor(Duration.ofSeconds(25));
        assertServedOnce(2);
    }

    /** Returns whether the operation had that many steps. */
    private boolean runAndKillAt(Operation operation, int step, Consumer<ModelCluster> death) {
        start(Map.of("balance.auto", "false"));
        cluster.ask(
                AdminGrpc.getCreateSnapshotMethod(),
                CreateSnapshotRequest.newBuilder()
                        .setTable("t")
                        .setSnapshot("s")
                        .build());
        AtomicInteger steps = new AtomicInteger();
        cluster.onStep = () -> {
            if (steps.incrementAndGet() == step) {
                death.accept(cluster);
            }
        };
        int regions = run(operation);
        cluster.environment.runFor(SETTLING);
        assertServedOnce(regions);
        return steps.get() >= step;
    }

    /** Returns the number of regions that the table should have afterwards. */
    private int run(Operation operation) {
        switch (operation) {
            case SPLIT -> {
                split(ByteString.copyFromUtf8("c"));
                return 3;
            }
            case MERGE -> {
                cluster.ask(
                        AdminGrpc.getMergeMethod(),
                        RegionAt.newBuilder()
                                .setTable("t")
                                .setRequestId("merge")
                                .build());
                return 1;
            }
            case MOVE ->
                cluster.ask(
                        AdminGrpc.getMoveMethod(),
                        MoveRequest.newBuilder().setTable("t").build());
            case RESTORE ->
                cluster.ask(
                        AdminGrpc.getRestoreSnapshotMethod(),
                        SnapshotRequest.newBuilder()
                                .setSnapshot("s")
                                .setRequestId("restore")
                                .build());
            case RECREATE -> {
                cluster.ask(
                        AdminGrpc.getDropTableMethod(),
                        TableRequest.newBuilder()
                                .setTable("t")
                                .setRequestId("drop")
                                .build());
                assertThat(served()).isEmpty();
                create("again");
            }
            case FAIL_OVER -> {
                cluster.addServers(1);
                cluster.servers.get(0).host.kill();
            }
        }
        return 2;
    }

    private void start(Map<String, String> settings) {
        cluster = new ModelCluster(3, settings);
        cluster.addCoordinator();
        cluster.servers.forEach(server -> server.onOpened = this::checkNoOverlap);
        create("first");
    }

    private void create(String request) {
        cluster.ask(
                AdminGrpc.getCreateTableMethod(),
                CreateTableRequest.newBuilder()
                        .setTable("t")
                        .addSplits(MIDDLE)
                        .setRequestId(request)
                        .build());
    }

    private void split(ByteString key) {
        cluster.ask(
                AdminGrpc.getSplitMethod(),
                RegionAt.newBuilder().setTable("t").setKey(key).build());
    }

    private void checkNoOverlap() {
        List<KeyRange> ranges = served();
        servedTwice |= IntStream.range(1, ranges.size())
                .anyMatch(i -> ranges.get(i - 1).overlaps(ranges.get(i)));
    }

    private void assertServedOnce(int regions) {
        assertThat(servedTwice).as("a key was served twice").isFalse();
        List<KeyRange> located = cluster
                .ask(
                        RoutingGrpc.getLocateMethod(),
                        LocateRequest.newBuilder().setTable("t").build())
                .getRegionsList()
                .stream()
                .map(location -> KeyRange.of(location.getRange()))
                .toList();
        assertThat(served()).isEqualTo(located).hasSize(regions);
        byte[] next = new byte[0];
        for (KeyRange range : located) {
            assertThat(range.start()).isEqualTo(next);
            next = range.end();
        }
        assertThat(next).isEmpty();
    }

    private List<KeyRange> served() {
        return cluster.servers.stream()
                .flatMap(server -> server.open.values().stream())
                .map(stored -> KeyRange.of(stored.manifest().getRange()))
                .sorted(KeyRange.BY_START)
                .toList();
    }
}
