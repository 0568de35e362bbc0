package io.sinterdb.common.transport;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import io.grpc.CallOptions;
import io.grpc.InsecureChannelCredentials;
import io.grpc.MethodDescriptor;
import io.grpc.stub.ClientCalls;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.rpc.Statuses;
import io.sinterdb.common.security.Grants;
import io.sinterdb.proto.v1.Ack;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.RegionAt;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

@SuppressWarnings("AddressSelection") // A literal has one address.
class TransportTest {
    private static final MethodDescriptor<RegionAt, Ack> SPLIT = AdminGrpc.getSplitMethod();
    private static final MethodDescriptor<RegionAt, Ack> MERGE = AdminGrpc.getMergeMethod();
    private static final Ack ACK = Ack.getDefaultInstance();
    private static final Duration MINUTE = Duration.ofMinutes(1);

    private final RouteTable routes = new RouteTable(new SimpleMeterRegistry());
    private final GrpcNetwork network = new GrpcNetwork(InsecureChannelCredentials.create());
    private GrpcServer server = listen(0);
    private final int port = server.port();
    private final String address = "127.0.0.1:" + port;

    @AfterEach
    void close() {
        network.close();
        server.close();
    }

    @Test
    void everyCodeCrossesTheNetworkWithItsMessage() {
        routes.own().unary(SPLIT, request -> {
            throw new ServiceException(Code.valueOf(request.getTable()), "naïve\n" + request.getTable());
        });
        server.open(routes);

        for (Code code : Code.values()) {
            if (code != Code.UNRECOGNIZED) {
                ServiceException failure = failureOf(call(SPLIT, code.name()));
                assertThat(failure.code()).isEqualTo(code);
                assertThat(failure).hasMessage("naïve\n" + code);
            }
        }
    }

    @Test
    void aHugeMessageKeepsItsCodeAndItsRemedy() {
        routes.own().unary(SPLIT, request -> {
            throw new ServiceException(Code.INVALID, "the key " + "鍵".repeat(20_000) + " is long; shorten it");
        });
        server.open(routes);

        ServiceException failure = failureOf(call(SPLIT, ""));

        assertThat(failure.code()).isEqualTo(Code.INVALID);
        assertThat(failure).hasMessageStartingWith("the key").hasMessageEndingWith("shorten it");
    }

    @Test
    void carriesLargeRequestsToAHandlerOnTheTransportThread() {
        CompletableFuture<String> seen = new CompletableFuture<>();
        routes.own().unary(SPLIT, request -> {
            seen.complete(
                    Thread.currentThread().getName() + " " + request.getKey().size());
            return completedFuture(ACK);
        });
        server.open(routes);

        RegionAt large = RegionAt.newBuilder()
                .setKey(ByteString.copyFrom(new byte[40 << 20]))
                .build();
        network.call(address, SPLIT, large, MINUTE).join();

        assertThat(seen.join()).startsWith("transport").endsWith(" " + (40 << 20));
    }

    @Test
    void aFallbackTakesWhatTheRoleDoesNotLeadButNeverAForwardedCall() {
        List<String> forwarded = new CopyOnWriteArrayList<>();
        routes.own()
                .unary(SPLIT, request -> CompletableFuture.failedFuture(new ServiceException(Code.NOT_LEADER, "no")));
        for (MethodDescriptor<RegionAt, Ack> method : List.of(SPLIT, MERGE)) {
            routes.fallbacks().unary(method, request -> {
                forwarded.add(request.getTable());
                return completedFuture(ACK);
            });
        }
        server.open(routes);

        ClientCalls.blockingUnaryCall(network.to(address, Grants.ALL), SPLIT, CallOptions.DEFAULT, request("split"));
        ClientCalls.blockingUnaryCall(network.to(address, Grants.ALL), MERGE, CallOptions.DEFAULT, request("merge"));

        assertThat(failureOf(call(SPLIT, "again")).code()).isEqualTo(Code.NOT_LEADER);
        assertThat(failureOf(call(MERGE, "again")).code()).isEqualTo(Code.UNAVAILABLE);
        assertThat(forwarded).containsExactly("split", "merge");
    }

    @Test
    void aCallOutlivesTheCallWhoseHandlerMadeIt() {
        CompletableFuture<Ack> slow = new CompletableFuture<>();
        CompletableFuture<CompletableFuture<Ack>> inner = new CompletableFuture<>();
        routes.own().unary(MERGE, request -> slow);
        routes.own().unary(SPLIT, request -> {
            inner.complete(call(MERGE, ""));
            return completedFuture(ACK);
        });
        server.open(routes);

        call(SPLIT, "").join();
        call(SPLIT, "").join();
        slow.complete(ACK);

        assertThat(inner.join().join()).isEqualTo(ACK);
    }

    @Test
    void aServerThatIsStartingSilentOrGoneIsUnavailableUntilItIsBack() {
        routes.own().unary(SPLIT, request -> completedFuture(ACK));
        routes.own().unary(MERGE, request -> new CompletableFuture<>());
        assertThat(failureOf(call(SPLIT, ""))).hasMessageContaining("starting");
        server.open(routes);
        assertThat(failureOf(network.call(address, MERGE, request(""), Duration.ofMillis(20))))
                .hasMessage(address + " did not answer: timed out");

        server.close();
        assertThat(failureOf(call(SPLIT, "")).code()).isEqualTo(Code.UNAVAILABLE);
        server = listen(port);
        server.open(routes);

        await().atMost(MINUTE)
                .ignoreExceptions()
                .until(() -> call(SPLIT, "").join().equals(ACK));
    }

    private CompletableFuture<Ack> call(MethodDescriptor<RegionAt, Ack> method, String table) {
        return network.call(address, method, request(table), MINUTE);
    }

    private static RegionAt request(String table) {
        return RegionAt.newBuilder().setTable(table).build();
    }

    private static ServiceException failureOf(CompletableFuture<Ack> call) {
        Throwable failure = call.handle((reply, thrown) -> thrown).join();
        assertThat(failure).isInstanceOf(ServiceException.class);
        return Statuses.fromStatus(failure);
    }

    private static GrpcServer listen(int port) {
        try {
            return new GrpcServer(new InetSocketAddress("127.0.0.1", port), 1, Optional.empty());
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }
}
