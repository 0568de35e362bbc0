package io.sinterdb.clustertests.warmth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.Cluster;
import io.sinterdb.clustertests.harness.ProcessCluster;
import io.sinterdb.proto.internal.Calls;
import io.sinterdb.proto.internal.RegionDataGrpc;
import io.sinterdb.proto.internal.Replies;
import io.sinterdb.proto.v1.ServerStatus;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A client that asks for far more than it reads costs its server a bounded amount of memory, and nobody's hot set. */
class SlowReceiverTest {
    private static final int CACHE_BYTES = 16 << 20;
    private static final int VALUE_BYTES = 64 << 10;
    private static final int VALUES = 3 * CACHE_BYTES / VALUE_BYTES;

    @Test
    void aServerWithLittleDirectMemoryOutlastsIt(@TempDir Path directory) {
        // What the receivers ask for is many times this limit, so a server that buffered it would fail them.
        try (ProcessCluster cluster = ProcessCluster.builder(directory)
                .regionServers(1)
                .compactionServers(0)
                .jvmOptions("-XX:MaxDirectMemorySize=40m")
                .set(Map.of("cache.size", CACHE_BYTES + "B", "durability", "flush", "compaction.auto", "false"))
                .start()) {
            Table hot = load(cluster, "hot", VALUES / 12);
            Table large = load(cluster, "large", VALUES);
            List<byte[]> hotKeys = IntStream.range(0, VALUES / 12)
                    .mapToObj(SlowReceiverTest::key)
                    .toList();
            IntStream.range(0, 3).forEach(pass -> hot.getAll(hotKeys));

            for (int receiver = 0; receiver < 3; receiver++) {
                askWithoutReading(cluster);
            }
            try (Scanner scanner = large.scan(Scan.all())) {
                assertThat(scanner.stream().count()).isEqualTo(VALUES);
            }

            long misses = regionServer(cluster).getCacheMisses();
            assertThat(hot.getAll(hotKeys)).allMatch(Optional::isPresent);
            assertThat(regionServer(cluster).getCacheMisses()).isEqualTo(misses);
        }
    }

    /** Asks for three times the cache in scan pages, takes no reply, and cancels once the server has done its part. */
    private static void askWithoutReading(ProcessCluster cluster) {
        long region = cluster.status().getRegionsList().stream()
                .filter(status -> status.getTable().equals("large"))
                .findFirst()
                .orElseThrow()
                .getId();
        ManagedChannel channel = Grpc.newChannelBuilder(
                        regionServer(cluster).getAddress(), InsecureChannelCredentials.create())
                .build();
        try {
            ClientCall<Calls, Replies> call = channel.newCall(RegionDataGrpc.getExchangeMethod(), CallOptions.DEFAULT);
            CompletableFuture<Status> closed = new CompletableFuture<>();
            call.start(
                    new ClientCall.Listener<>() {
                        @Override
                        public void onClose(Status status, Metadata trailers) {
                            closed.complete(status);
                        }
                    },
                    new Metadata());
            long before = blocksRead(cluster);
            Calls.Builder calls = Calls.newBuilder();
            for (int page = 0; page < VALUES; page++) {
                calls.addCallsBuilder()
                        .setId(page)
                        .setRegion(region)
                        .getStartScanBuilder()
                        .setLimit(3);
            }
            call.sendMessage(calls.build());

            AtomicLong last = new AtomicLong(before);
            Cluster.eventually().pollInterval(Duration.ofMillis(200)).until(() -> {
                long now = blocksRead(cluster);
                return last.getAndSet(now) == now && now > before;
            });
            assertThat((last.get() - before) * VALUE_BYTES)
                    .as("bytes read for a receiver that took none")
                    .isLessThan(3L * CACHE_BYTES);
            call.cancel("the receiver gives up", null);
            assertThat(closed.join().getCode()).isEqualTo(Status.Code.CANCELLED);
        } finally {
            channel.shutdownNow();
        }
    }

    private static Table load(ProcessCluster cluster, String name, int values) {
        cluster.client().admin().createTable(name);
        Table table = cluster.client().table(name);
        IntStream.range(0, values).forEach(number -> table.put(key(number), new byte[VALUE_BYTES]));
        cluster.client().admin().flush(name);
        return table;
    }

    private static long blocksRead(ProcessCluster cluster) {
        ServerStatus server = regionServer(cluster);
        return server.getCacheHits() + server.getCacheMisses();
    }

    private static ServerStatus regionServer(ProcessCluster cluster) {
        return cluster.status().getServersList().stream()
                .filter(server -> server.getRole().equals("region-server"))
                .findFirst()
                .orElseThrow();
    }

    private static byte[] key(int number) {
        return String.format("%06d", number).getBytes(UTF_8);
    }
}
