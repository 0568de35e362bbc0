package io.sinterdb.clustertests.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.Admin;
import io.sinterdb.client.ClusterStatus;
import io.sinterdb.client.CompactOptions;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.common.runtime.ManualWallClock;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Role;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * One seeded workload under every policy, merged here and elsewhere. Blocks and files are tiny and handovers slow,
 * so that reads meet flushes, jobs and half-done frontiers all the time. {@code -Drounds=} lengthens each phase.
 */
class ModelTest {
    private static final long SEED = Seeds.next();
    private static final int ROUNDS = Integer.getInteger("rounds", 6);
    private static final AtomicLong NOW_MILLIS = new AtomicLong(System.currentTimeMillis());
    private static final List<String> POLICIES = List.of(
            "leveled",
            "leveled-n",
            "tiered-leveled",
            "lazy-leveled",
            "fluid",
            "adaptive",
            "size-tiered",
            "incremental",
            "universal",
            "ratio",
            "exploring",
            "unified",
            "guarded",
            "time-window",
            "date-tiered",
            "fifo");

    private static InProcessCluster cluster;

    @BeforeAll
    static void start(@TempDir Path directory) {
        cluster = InProcessCluster.builder(directory)
                .regionServers(2)
                .compactionServers(2)
                .set(Map.of(
                        "block.size",
                        "128B",
                        "memtable.size",
                        "12KiB",
                        "file.target-size",
                        "3KiB",
                        "durability",
                        "flush"))
                .set(Map.of("handover.step-size", "256B", "handover.rate", "128KiB", "collect.interval", "300ms"))
                .surround((role, context) -> role != Role.ROLE_REGION_SERVER
                        ? context
                        : new ServerContext(
                                context.settings(),
                                new ManualWallClock(context.environment(), NOW_MILLIS),
                                context.network(),
                                context.membership(),
                                context.objects(),
                                context.logs(),
                                context.meters()))
                .start();
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    static Stream<Arguments> everyPolicyBothWays() {
        return POLICIES.stream()
                .flatMap(policy -> Stream.of(Arguments.of(policy, "local"), Arguments.of(policy, "remote")));
    }

    @ParameterizedTest
    @MethodSource("everyPolicyBothWays")
    void givesTheAnswersOfASortedMap(String policy, String mode) {
        Admin admin = cluster.client().admin();
        String name = policy + "-" + mode;
        admin.createTable(
                name, List.of(), Map.of("compaction.policy", policy, "compaction.mode", mode, "group.delimiter", "/"));
        ClusterStatus.Totals before = admin.status().compactions();
        Table table = cluster.client().table(name);
        Workload workload = new Workload(new Random(SEED), table, NOW_MILLIS);
        Runnable work = () -> IntStream.range(0, ROUNDS).forEach(round -> workload.round());

        work.run();
        work.run();
        admin.createSnapshot(name, name);
        Consumer<Table> snapshot = workload.remember();
        Runnable heldScan = workload.holdScan(workload.anyGroup());
        admin.compact(name, CompactOptions.full().inBackground());
        work.run();
        heldScan.run();

        admin.split(name, "060/".getBytes(UTF_8));
        work.run();
        admin.alterTable(
                name,
                Map.of("compaction.policy", POLICIES.get(Math.floorMod(SEED + name.hashCode(), POLICIES.size()))));
        admin.move(name, "060/".getBytes(UTF_8), "");
        work.run();
        admin.alterTable(name, Map.of("compaction.policy", policy));
        admin.merge(name, "000/".getBytes(UTF_8));
        work.run();
        workload.remember().accept(table);

        admin.alterTable(name, Map.of("handover.rate", "1GiB"));
        admin.compact(name);
        workload.remember().accept(table);
        admin.cloneSnapshot(name, name + "-clone");
        snapshot.accept(cluster.client().table(name + "-clone"));

        ClusterStatus status = admin.status();
        assertThat(status.regions()).allMatch(region -> region.problem().isEmpty());
        long merged = mode.equals("local")
                ? status.compactions().completedLocal() - before.completedLocal()
                : status.compactions().completedRemote() - before.completedRemote();
        assertThat(merged).isGreaterThanOrEqualTo(policy.equals("fifo") ? 0 : 2);
        admin.dropTable(name);
        admin.dropTable(name + "-clone");
        admin.dropSnapshot(name);
    }
}
