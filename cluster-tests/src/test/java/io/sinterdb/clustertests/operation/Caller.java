package io.sinterdb.clustertests.operation;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.sinterdb.clustertests.harness.Cluster;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.common.security.Grants;
import io.sinterdb.common.transport.GrpcNetwork;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Calls;
import io.sinterdb.proto.internal.RegionDataGrpc;
import io.sinterdb.proto.internal.RelayGrpc;
import io.sinterdb.proto.internal.Reply;
import java.util.concurrent.CompletableFuture;

/** Sends one message to any method of a test's server, with whatever token the test chooses, or null for none. */
final class Caller implements AutoCloseable {
    private static final Metadata.Key<String> MEMBER =
            Metadata.Key.of("sinter-member", Metadata.ASCII_STRING_MARSHALLER);

    private final GrpcNetwork connections;

    Caller(ChannelCredentials credentials) {
        connections = new GrpcNetwork(credentials);
    }

    <Q, R> R call(Node node, MethodDescriptor<Q, R> method, Q request, String token) {
        return send(node, method, request, headers(token)).join();
    }

    <Q, R> Status.Code codeOf(Node node, MethodDescriptor<Q, R> method, Q request, String token) {
        return send(node, method, request, headers(token))
                .handle((reply, failure) -> failure == null ? Status.OK : Status.fromThrowable(failure))
                .join()
                .getCode();
    }

    /** Puts a call to a region's owner: directly, or relayed if {@code via} is another server. */
    Reply exchange(Node via, Node owner, Call call, String token) {
        Metadata headers = headers(token);
        headers.put(MEMBER, owner.id());
        return send(
                        via,
                        via.equals(owner) ? RegionDataGrpc.getExchangeMethod() : RelayGrpc.getExchangeMethod(),
                        Calls.newBuilder().addCalls(call).build(),
                        headers)
                .join()
                .getReplies(0);
    }

    @Override
    public void close() {
        connections.close();
    }

    /** Gives the first reply. */
    private <Q, R> CompletableFuture<R> send(Node node, MethodDescriptor<Q, R> method, Q request, Metadata headers) {
        CompletableFuture<R> first = new CompletableFuture<>();
        Channel channel = connections.to(node.address(), Grants.ALL);
        ClientCall<Q, R> call = channel.newCall(method, CallOptions.DEFAULT.withDeadlineAfter(Cluster.PATIENCE));
        call.start(
                new ClientCall.Listener<>() {
                    @Override
                    public void onMessage(R reply) {
                        first.complete(reply);
                    }

                    @Override
                    public void onClose(Status status, Metadata trailers) {
                        first.completeExceptionally(status.asRuntimeException(trailers));
                    }
                },
                headers);
        call.request(1);
        call.sendMessage(request);
        if (method.getType().clientSendsOneMessage()) {
            call.halfClose();
        }
        return first;
    }

    private static Metadata headers(String token) {
        Metadata headers = new Metadata();
        if (token != null) {
            headers.put(Grants.HEADER, "Bearer " + token);
        }
        return headers;
    }
}
