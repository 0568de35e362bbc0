package io.sinterdb.coordinator;

import static io.sinterdb.coordinator.ModelCompactionServer.BYTES_PER_SECOND_AND_SLOT;
import static io.sinterdb.coordinator.ModelCompactionServer.SLOTS;
import static io.sinterdb.coordinator.ModelJobs.FILE_BYTES;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.JobsGrpc;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.SlicesGrpc;
import io.sinterdb.proto.internal.Urgency;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.ClusterStatus;
import io.sinterdb.proto.v1.CreateTableRequest;
import io.sinterdb.proto.v1.StatusRequest;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * The real coordinator places, balances and compacts a hundred regions a server, while servers die and join.
 * {@code -Dservers=1000} runs it at full size. It prints what each step costs, and asserts only on virtual time and
 * counted work.
 */
class ScaleTest {
    private static final int SERVERS = Integer.getInteger("servers", 20);
    private static final int REGIONS = SERVERS * 100;
    private static final int TABLES = 10;

    /** With the sizes of {@link #offerSomeJob}, this fills three quarters of the pool's slots. */
    private static final Duration TIME_BETWEEN_JOBS_OF_A_REGION = Duration.ofMinutes(5);

    private static final int COMPACTION_SERVERS = SERVERS / 4;

    private final Random random = new Random(Seeds.next());
    private final ModelCluster cluster = new ModelCluster(0, Map.of());
    private final ModelJobs jobs = new ModelJobs(cluster);
    private final List<ModelCompactionServer> pool = new ArrayList<>();
    private final List<Region> regions = new ArrayList<>();
    private boolean writing = true;
    private long streamed;

    private record Region(long id, String table) {}

    @Test
    void placesBalancesAndCompactsThroughFailures() {
        measure("servers register", () -> {
            cluster.addServers(SERVERS);
            IntStream.range(0, COMPACTION_SERVERS).forEach(i -> pool.add(new ModelCompactionServer(cluster)));
        });
        measure("the tables are created", () -> IntStream.range(0, TABLES).forEach(this::createTable));
        assertThat(isEven()).isTrue();

        measure("steady work", this::workSteadily);
        measure("a new leader takes over", this::replaceLeader);
        measure("a region server and a compaction server die", this::loseServers);
        measure("a tenth more servers join while a whole table compacts", this::balanceDuringBurst);
        measure("the writes end", this::finishJobs);
    }

    private void workSteadily() {
        streamJobs();
        cluster.environment.runFor(Duration.ofSeconds(20));

        // One second to merge, and the rest behind the slices of a large job.
        assertThat(jobs.smallJobMillis.getCount()).isGreaterThan(jobs.offered / 2);
        assertThat(jobs.smallJobMillis.getMax()).isLessThan(10_000);
    }

    private void replaceLeader() {
        cluster.addCoordinator();
        cluster.coordinators.get(0).kill();
        assertThat(status().getRegionsList())
                .hasSize(REGIONS)
                .allMatch(region -> !region.getServer().isEmpty());
        cluster.environment.runFor(Duration.ofSeconds(2));
    }

    private void loseServers() {
        cluster.servers.remove(0).host.kill();
        pool.get(0).host.kill();
        pool.add(new ModelCompactionServer(cluster));
        await(this::isEven);
    }

    private void balanceDuringBurst() {
        long closesBefore = cluster.calls(RegionControlGrpc.getCloseMethod());
        long mergedBefore = mergedBytes();
        int joining = SERVERS / 10 + 1;
        regions.subList(0, REGIONS / TABLES)
                .forEach(region -> jobs.offer(region.id(), region.table(), FILE_BYTES, Urgency.URGENCY_NORMAL));
        cluster.addServers(joining);
        long start = cluster.environment.currentTimeMillis();
        cluster.environment.runFor(Duration.ofSeconds(15));

        long millis = cluster.environment.currentTimeMillis() - start;
        double use = (mergedBytes() - mergedBefore)
                * 1000.0
                / millis
                / (COMPACTION_SERVERS * SLOTS)
                / BYTES_PER_SECOND_AND_SLOT;
        await(this::isEven);
        long moves = cluster.calls(RegionControlGrpc.getCloseMethod()) - closesBefore;
        long fewestMoves = (long) joining * (REGIONS / cluster.servers.size());
        System.out.printf(
                "  pool use %.2f; %,d moves, of at least %,d; %,d jobs changed owner%n",
                use, moves, fewestMoves, jobs.adopted);
        assertThat(use).as("share of the pool at work while jobs wait").isGreaterThan(0.9);
        assertThat(moves).isBetween(fewestMoves, fewestMoves * 11 / 10);
        assertThat(jobs.adopted).as("jobs whose region moved").isPositive();
    }

    private void finishJobs() {
        writing = false;
        await(() -> jobs.unfinished() == 0);

        long calls = managerCalls();
        System.out.printf(
                "  %,d jobs of %,d GiB; %,d MiB merged twice; %,d calls%n",
                jobs.offered, jobs.offeredBytes >> 30, (mergedBytes() - jobs.offeredBytes) >> 20, calls);
        assertThat(mergedBytes())
                .as("only a file that a server or the leader had yet to pass on when it died is merged twice")
                .isBetween(jobs.offeredBytes, jobs.offeredBytes * 101 / 100);
        assertThat(calls).isLessThan(25 * jobs.offered);
        assertThat(status().getWarningsList()).isEmpty();
    }

    private void createTable(int number) {
        String table = "t" + number;
        CreateTableRequest.Builder request = CreateTableRequest.newBuilder().setTable(table);
        IntStream.range(1, REGIONS / TABLES).forEach(key -> request.addSplits(ByteString.copyFromUtf8("key" + key)));
        cluster.ask(AdminGrpc.getCreateTableMethod(), request.build())
                .getRegionsList()
                .forEach(region -> regions.add(new Region(region.getId(), table)));
    }

    private void streamJobs() {
        if (writing) {
            offerSomeJob();
            cluster.later(TIME_BETWEEN_JOBS_OF_A_REGION.dividedBy(REGIONS), this::streamJobs);
        }
    }

    /** Of a hundred jobs, one is of 64 files and nine are of 8. Of the ninety small ones, two are urgent. */
    private void offerSomeJob() {
        Region region = regions.get(random.nextInt(REGIONS));
        long turn = ++streamed;
        long files = turn % 100 == 0 ? 64 : turn % 10 == 0 ? 8 : 1;
        Urgency urgency = turn % 50 == 1 ? Urgency.URGENCY_URGENT : Urgency.URGENCY_NORMAL;
        jobs.offer(region.id(), region.table(), files * FILE_BYTES, urgency);
    }

    private void await(BooleanSupplier condition) {
        for (int seconds = 0; !condition.getAsBoolean(); seconds++) {
            assertThat(seconds).isLessThan(60);
            cluster.environment.runFor(Duration.ofSeconds(1));
        }
    }

    private boolean isEven() {
        IntSummaryStatistics counts =
                cluster.servers.stream().mapToInt(server -> server.open.size()).summaryStatistics();
        return counts.getSum() == REGIONS && counts.getMax() - counts.getMin() <= 1;
    }

    private ClusterStatus status() {
        return cluster.ask(AdminGrpc.getStatusMethod(), StatusRequest.getDefaultInstance());
    }

    private long mergedBytes() {
        return pool.stream().mapToLong(server -> server.mergedBytes).sum();
    }

    private long managerCalls() {
        return cluster.calls(JobsGrpc.getFollowMethod())
                + cluster.calls(JobsGrpc.getFinishMethod())
                + cluster.calls(SlicesGrpc.getPullMethod());
    }

    /** The whole includes the model servers and storage, since everything runs on this thread. */
    private void measure(String what, Runnable step) {
        long millis = cluster.environment.currentTimeMillis();
        long calls = managerCalls();
        long cpu = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        jobs.smallJobMillis = new LongSummaryStatistics();
        cluster.environment.cpuNanosByPool.clear();
        step.run();
        Map<String, Long> byPool = cluster.environment.cpuNanosByPool;
        System.out.printf(
                "%s: %.1f virtual s; CPU s: manager %.2f, leader's loop %.2f, whole %.2f; %,d calls to the manager;"
                        + " %,d small jobs done in %.1f s on average; %,d jobs left%n",
                what,
                (cluster.environment.currentTimeMillis() - millis) / 1e3,
                byPool.getOrDefault(ModelCluster.MANAGER_POOL, 0L) / 1e9,
                byPool.getOrDefault("coordinator", 0L) / 1e9,
                (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - cpu) / 1e9,
                managerCalls() - calls,
                jobs.smallJobMillis.getCount(),
                jobs.smallJobMillis.getAverage() / 1e3,
                jobs.unfinished());
    }
}
