package io.sinterdb.common.transport;

import com.google.common.net.HostAndPort;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptors;
import io.grpc.ConnectivityState;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.MetadataUtils;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.rpc.Statuses;
import io.sinterdb.common.security.Grants;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A server's outgoing calls, over one connection for each address in use. */
public final class GrpcNetwork implements Network, Channels, AutoCloseable {
    /** Marks a call that a server made or forwarded, so that it is not forwarded again. */
    static final Metadata.Key<String> FROM_SERVER = Metadata.Key.of("sinter-peer", Metadata.ASCII_STRING_MARSHALLER);

    private static final long RECONNECT_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long UNUSED_NANOS = TimeUnit.MINUTES.toNanos(2);

    /** A handover's step arrives in one or two system calls. */
    private static final int MAX_READ_BYTES = 512 << 10;

    private final ChannelCredentials credentials;
    // A thread of its own, so that warm-up blocks do not arrive on a thread that answers reads.
    private final EventLoopGroup loops = EventLoops.start("peers", 1);
    private final Map<String, Connection> connections = new HashMap<>();
    private boolean closed;

    private static final class Connection {
        final ManagedChannel channel;
        final long openedNanos = System.nanoTime();
        long usedNanos;

        Connection(ManagedChannel channel) {
            this.channel = channel;
        }

        /** gRPC backs off for up to two minutes. A restarted server must be found much sooner. */
        boolean isDueForRetry(long now) {
            return now - openedNanos > RECONNECT_NANOS
                    && channel.getState(false) == ConnectivityState.TRANSIENT_FAILURE;
        }
    }

    public GrpcNetwork(ChannelCredentials credentials) {
        this.credentials = credentials;
        loops.scheduleAtFixedRate(this::reap, UNUSED_NANOS, UNUSED_NANOS, TimeUnit.NANOSECONDS);
    }

    @Override
    public <Q, R> CompletableFuture<R> call(
            String address, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
        CompletableFuture<R> result = new CompletableFuture<>();
        // A call made while handling another must not be cancelled when that one ends.
        Context previous = Context.ROOT.attach();
        try {
            ClientCall<Q, R> call = channel(address).newCall(method, CallOptions.DEFAULT.withDeadlineAfter(timeout));
            Metadata headers = new Metadata();
            headers.put(FROM_SERVER, "1");
            call.start(new Reply<>(address, result), headers);
            call.request(1);
            call.sendMessage(request);
            call.halfClose();
        } catch (RuntimeException e) {
            result.completeExceptionally(ServiceException.of(e));
        } finally {
            Context.ROOT.detach(previous);
        }
        return result;
    }

    @Override
    public Channel to(String address, Grants caller) {
        Metadata headers = new Metadata();
        caller.token().ifPresent(token -> headers.put(Grants.HEADER, "Bearer " + token));
        return ClientInterceptors.intercept(channel(address), MetadataUtils.newAttachHeadersInterceptor(headers));
    }

    @Override
    public ChannelCredentials credentials() {
        return credentials;
    }

    @Override
    public void close() {
        List<Connection> open;
        synchronized (this) {
            closed = true;
            open = List.copyOf(connections.values());
        }
        open.forEach(connection -> connection.channel.shutdownNow());
        EventLoops.stop(loops);
    }

    private ManagedChannel channel(String address) {
        Connection replaced = null;
        Connection connection;
        synchronized (this) {
            if (closed) {
                throw new ServiceException(Code.UNAVAILABLE, "this server is stopping");
            }
            long now = System.nanoTime();
            connection = connections.get(address);
            if (connection == null || connection.isDueForRetry(now)) {
                replaced = connection;
                connection = new Connection(open(address));
                connections.put(address, connection);
            }
            connection.usedNanos = now;
        }
        if (replaced != null) {
            replaced.channel.shutdown();
        }
        return connection.channel;
    }

    private ManagedChannel open(String address) {
        try {
            HostAndPort target = HostAndPort.fromString(address);
            return NettyChannelBuilder.forAddress(target.getHost(), target.getPort(), credentials)
                    .eventLoopGroup(loops)
                    .channelType(EventLoops.socketType())
                    .withOption(ChannelOption.CONNECT_TIMEOUT_MILLIS, 3_000)
                    .withOption(
                            ChannelOption.RECVBUF_ALLOCATOR, new AdaptiveRecvByteBufAllocator(64, 2048, MAX_READ_BYTES))
                    .flowControlWindow(EventLoops.FLOW_WINDOW_BYTES)
                    .directExecutor()
                    .disableRetry()
                    .maxInboundMessageSize(EventLoops.MAX_MESSAGE_BYTES)
                    .keepAliveTime(10, TimeUnit.SECONDS)
                    .keepAliveTimeout(5, TimeUnit.SECONDS)
                    .build();
        } catch (IllegalArgumentException | IllegalStateException e) {
            throw new ServiceException(Code.UNAVAILABLE, "'" + address + "' is not a server's address", e);
        }
    }

    /** Calls under way still finish on a channel that has been shut down. */
    private void reap() {
        long now = System.nanoTime();
        List<Connection> unused;
        synchronized (this) {
            unused = connections.values().stream()
                    .filter(connection -> now - connection.usedNanos > UNUSED_NANOS)
                    .toList();
            connections.values().removeAll(unused);
        }
        unused.forEach(connection -> connection.channel.shutdown());
    }

    private static final class Reply<R> extends ClientCall.Listener<R> {
        private final String address;
        private final CompletableFuture<R> result;
        private @Nullable R message;

        Reply(String address, CompletableFuture<R> result) {
            this.address = address;
            this.result = result;
        }

        @Override
        public void onMessage(R received) {
            message = received;
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            if (status.isOk() && message != null) {
                result.complete(message);
            } else {
                result.completeExceptionally(Statuses.fromStatus(status, trailers, address));
            }
        }
    }
}
