package io.sinterdb.coordinator;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.CreateTableRequest;
import io.sinterdb.proto.v1.StatusRequest;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.IntSummaryStatistics;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A cluster with a hundred regions a server. {@code -Dservers=1000} runs it at full size, and it prints its times. */
class ScaleTest {
    private static final int SERVERS = Integer.getInteger("servers", 20);
    private static final int REGIONS = SERVERS * 100;
    private static final int TABLES = 10;

    private ModelCluster cluster;

    @Test
    void placesFailsOverAndBalances() {
        measure("register nine tenths of the servers", () -> cluster = new ModelCluster(SERVERS * 9 / 10, Map.of()));
        measure("create the tables", () -> IntStream.range(0, TABLES).forEach(this::createTable));
        assertThat(isEven()).isTrue();

        measure("one idle minute", () -> cluster.environment.runFor(Duration.ofMinutes(1)));
        measure("a new leader takes over", () -> {
            cluster.addCoordinator();
            cluster.coordinators.get(0).kill();
            assertThat(cluster.ask(AdminGrpc.getStatusMethod(), StatusRequest.getDefaultInstance())
                            .getRegionsList())
                    .hasSize(REGIONS)
                    .allMatch(region -> !region.getServer().isEmpty());
        });
        measure("a server dies", () -> {
            cluster.servers.remove(0).host.kill();
            awaitEven();
        });
        measure("a tenth more servers take their share", () -> {
            cluster.addServers(SERVERS / 10 + 1);
            awaitEven();
        });
    }

    private void createTable(int number) {
        CreateTableRequest.Builder request = CreateTableRequest.newBuilder().setTable("t" + number);
        IntStream.range(1, REGIONS / TABLES).forEach(key -> request.addSplits(ByteString.copyFromUtf8("key" + key)));
        cluster.ask(AdminGrpc.getCreateTableMethod(), request.build());
    }

    private void awaitEven() {
        for (int seconds = 0; !isEven(); seconds++) {
            assertThat(seconds).isLessThan(120);
            cluster.environment.runFor(Duration.ofSeconds(1));
        }
    }

    private boolean isEven() {
        IntSummaryStatistics counts =
                cluster.servers.stream().mapToInt(server -> server.open.size()).summaryStatistics();
        return counts.getSum() == REGIONS && counts.getMax() - counts.getMin() <= 1;
    }

    /** The time includes that of the model servers and of storage, since everything runs on this thread. */
    private static void measure(String what, Runnable work) {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        long before = threads.getCurrentThreadCpuTime();
        work.run();
        System.out.printf("%s: %.2f s of CPU%n", what, (threads.getCurrentThreadCpuTime() - before) / 1e9);
    }
}
