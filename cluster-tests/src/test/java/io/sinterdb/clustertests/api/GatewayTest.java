package io.sinterdb.clustertests.api;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static io.sinterdb.clustertests.harness.Cluster.PATIENCE;
import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Streams;
import io.grpc.Context;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.stub.MetadataUtils;
import io.sinterdb.cli.role.Blueprints;
import io.sinterdb.client.BulkWriter;
import io.sinterdb.client.Entry;
import io.sinterdb.client.Scan;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;
import io.sinterdb.client.internal.Headers;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.server.Blueprint;
import io.sinterdb.common.server.Extension;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.server.ServerHost;
import io.sinterdb.gateway.Gateway;
import io.sinterdb.proto.internal.Locations;
import io.sinterdb.proto.internal.RelayGrpc;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.Condition;
import io.sinterdb.proto.v1.DeleteRequest;
import io.sinterdb.proto.v1.Failure;
import io.sinterdb.proto.v1.GetRequest;
import io.sinterdb.proto.v1.ListRequest;
import io.sinterdb.proto.v1.MultiGetRequest;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.proto.v1.Pair;
import io.sinterdb.proto.v1.PutRequest;
import io.sinterdb.proto.v1.Range;
import io.sinterdb.proto.v1.ScanRequest;
import io.sinterdb.proto.v1.StoreGrpc;
import io.sinterdb.proto.v1.WriteRequest;
import io.sinterdb.proto.v1.WriteResponse;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GatewayTest extends SharedCluster {
    private final List<ManagedChannel> channels = new ArrayList<>();

    @AfterEach
    void disconnect() {
        channels.forEach(ManagedChannel::shutdownNow);
    }

    @Test
    void everyServerAnswersForEveryKeyAndForTheLeader() {
        cluster.add(Role.ROLE_COORDINATOR);
        Table table = newTable("m");
        for (Node server : cluster.servers()) {
            ManagedChannel channel = channelTo(server);
            for (String key : List.of("a", "z")) {
                StoreGrpc.newBlockingStub(channel)
                        .put(PutRequest.newBuilder()
                                .setTable(table.name())
                                .setKey(copyFromUtf8(key))
                                .setValue(copyFromUtf8(server.id()))
                                .build());
                assertThat(table.get(key)).contains(server.id());
            }
            assertThat(AdminGrpc.newBlockingStub(channel)
                            .listTables(ListRequest.getDefaultInstance())
                            .getTablesList())
                    .contains(table.name());
        }
    }

    @Test
    void readsAndDeletes() {
        Table table = newTable("k150");
        List<String> keys = IntStream.range(100, 200).mapToObj(i -> "k" + i).toList();
        keys.forEach(key -> table.put(key, ""));
        var store = store();
        MultiGetRequest.Builder many = MultiGetRequest.newBuilder().setTable(table.name());
        keys.forEach(key -> many.addKeys(copyFromUtf8(key)).addKeys(copyFromUtf8("no " + key)));
        ScanRequest.Builder scan = ScanRequest.newBuilder().setTable(table.name());
        GetRequest first = GetRequest.newBuilder()
                .setTable(table.name())
                .setKey(copyFromUtf8("k100"))
                .build();

        assertThat(store.get(first).hasValue()).isTrue();
        assertThat(keysOf(store.multiGet(many.build()))).isEqualTo(keys);
        assertThat(keysOf(store.scan(scan.clone()
                        .setPrefix(copyFromUtf8("k12"))
                        .setReverse(true)
                        .setLimit(2)
                        .build())))
                .containsExactly("k129", "k128");
        store.delete(DeleteRequest.newBuilder()
                .setTable(table.name())
                .setKey(first.getKey())
                .build());
        store.delete(DeleteRequest.newBuilder()
                .setTable(table.name())
                .setRange(Range.newBuilder().setStart(copyFromUtf8("k102")))
                .build());
        assertThat(store.get(first).hasValue()).isFalse();
        assertThat(keysOf(store.scan(scan.build()))).containsExactly("k101");
    }

    @Test
    void writes() {
        var store = store();
        WriteRequest count = WriteRequest.newBuilder()
                .setTable(newTable().name())
                .addMutations(Mutation.newBuilder()
                        .setKey(copyFromUtf8("n"))
                        .setIncrement(Mutation.Increment.newBuilder().setBy(2)))
                .build();
        WriteRequest ifAbsent = count.toBuilder()
                .addConditions(Condition.newBuilder().setKey(copyFromUtf8("n")))
                .build();

        assertThat(store.write(ifAbsent).getResults(0).getApplied()).isTrue();
        assertThat(store.write(ifAbsent).getResults(0).getApplied()).isFalse();
        WriteResponse each = store.write(count.toBuilder()
                .setIndependent(true)
                .addMutations(Mutation.getDefaultInstance())
                .build());
        assertThat(each.getResults(0).getCountsList()).containsExactly(4L);
        assertThat(each.getResults(1).getFailure().getCode()).isEqualTo(Failure.Code.INVALID);
        assertFails(() -> store.write(ifAbsent.toBuilder().setIndependent(true).build()), Status.Code.INVALID_ARGUMENT);
    }

    @Test
    void failuresHaveTheStandardCodes() {
        var store = store();

        assertFails(
                () -> store.scan(ScanRequest.newBuilder().setTable("missing").build())
                        .hasNext(),
                Status.Code.NOT_FOUND);
        assertFails(
                () -> store.multiGet(MultiGetRequest.newBuilder()
                                .addKeys(copyFromUtf8(""))
                                .build())
                        .hasNext(),
                Status.Code.INVALID_ARGUMENT);
        // Neither names a key, and neither may be taken to mean every key.
        assertFails(() -> store.get(GetRequest.getDefaultInstance()), Status.Code.INVALID_ARGUMENT);
        assertFails(
                () -> store.delete(
                        DeleteRequest.newBuilder().setTable(newTable().name()).build()),
                Status.Code.INVALID_ARGUMENT);
    }

    /** A region's snapshot is taken when the scan reaches it, which shows how far the server had read. */
    @Test
    void aScanWaitsForItsReader() {
        Table table = newTable("z");
        try (BulkWriter writer = table.bulkWriter()) {
            IntStream.range(0, 200).forEach(i -> writer.put(bytes("k" + i), new byte[200_000]));
        }
        ScanRequest all = ScanRequest.newBuilder().setTable(table.name()).build();
        Iterator<Pair> slow = store().scan(all);
        slow.next();
        assertThat(keysOf(store().scan(all))).hasSize(200);
        table.put("z", "late");

        assertThat(keysOf(slow)).hasSize(200).endsWith("z");
        admin.dropTable(table.name());
    }

    @Test
    void finishedAndCancelledStreamsFreeTheirPlaces() {
        Table table = newTable();
        table.put("a", "1");
        var store = store();
        ScanRequest all = ScanRequest.newBuilder().setTable(table.name()).build();
        for (int i = 0; i < 300; i++) {
            try (Context.CancellableContext call = Context.current().withCancellation()) {
                call.run(() -> assertThat(store.scan(all).next().getKey().toStringUtf8())
                        .isEqualTo("a"));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aClientWithNoRouteToRegionServersIsRelayed(boolean silent) throws IOException {
        Table direct = newTable("m");
        try (ServerSocket deadEnd = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
                ServerHost door = serverThatLocatesEverythingAt("127.0.0.1:" + deadEnd.getLocalPort());
                SinterClient client = cluster.clientBuilder()
                        .seeds(door.member().getAddress())
                        .build()) {
            if (!silent) {
                hangUpOnCallers(deadEnd);
            }
            Table relayed = client.table(direct.name());
            relayed.put("a", "x".repeat(5 << 20));
            relayed.put("z", "2");

            assertThat(direct.get("z")).contains("2");
            assertThat(relayed.scan(Scan.all()).stream().map(Entry::value))
                    .extracting(value -> value.length)
                    .containsExactly(5 << 20, 1);
        }
    }

    @Test
    void theRelayGoesOnlyToLiveRegionServersAndOnlyById() {
        Node regionServer = cluster.servers(Role.ROLE_REGION_SERVER).get(0);
        for (String member : List.of(regionServer.address(), cluster.leader().id(), "")) {
            Metadata headers = new Metadata();
            headers.put(Headers.MEMBER, member);
            var relay = RelayGrpc.newBlockingV2Stub(channelTo(cluster.leader()))
                    .withInterceptors(MetadataUtils.newAttachHeadersInterceptor(headers))
                    .withDeadlineAfter(PATIENCE);

            assertThatThrownBy(() -> relay.exchange().read()).hasMessageContaining("no live region server");
        }
    }

    private ServerHost serverThatLocatesEverythingAt(String address) throws IOException {
        Role role = Role.ROLE_COMPACTION_SERVER;
        Blueprint blueprint = new Blueprint(role, Blueprints.of(role).server(), List.of(host -> {
            ServerContext real = host.context();
            ServerContext context = new ServerContext(
                    real.settings(),
                    real.environment(),
                    new Relocating(real.network(), address),
                    real.membership(),
                    real.objects(),
                    real.logs(),
                    real.meters());
            return new Gateway(new Extension.Host(context, host.channels(), host.address()));
        }));
        ServerHost server = ServerHost.start(blueprint, cluster.settings());
        eventually().until(server::isReady);
        return server;
    }

    private record Relocating(Network real, String wrongAddress) implements Network {
        @Override
        @SuppressWarnings("unchecked") // A reply keeps its type.
        public <Q, R> CompletableFuture<R> call(
                String address, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
            return real.call(address, method, request, timeout).thenApply(reply -> {
                if (reply instanceof Locations locations) {
                    Locations.Builder wrong = locations.toBuilder();
                    wrong.getRegionsBuilderList().forEach(region -> region.setAddress(wrongAddress));
                    return (R) wrong.build();
                }
                return reply;
            });
        }
    }

    private static void hangUpOnCallers(ServerSocket socket) {
        new Thread(() -> {
                    try {
                        while (true) {
                            socket.accept().close();
                        }
                    } catch (IOException closed) {
                        // The test is over.
                    }
                })
                .start();
    }

    private StoreGrpc.StoreBlockingStub store() {
        return StoreGrpc.newBlockingStub(
                channelTo(cluster.servers(Role.ROLE_COMPACTION_SERVER).get(0)));
    }

    private ManagedChannel channelTo(Node server) {
        ManagedChannel channel = Grpc.newChannelBuilder(server.address(), InsecureChannelCredentials.create())
                .build();
        channels.add(channel);
        return channel;
    }

    private static List<String> keysOf(Iterator<Pair> pairs) {
        return Streams.stream(pairs).map(pair -> pair.getKey().toStringUtf8()).toList();
    }

    private static void assertFails(ThrowingCallable call, Status.Code code) {
        assertThatThrownBy(call)
                .satisfies(thrown ->
                        assertThat(Status.fromThrowable(thrown).getCode()).isEqualTo(code));
    }
}
