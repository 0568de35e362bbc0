package io.sinterdb.common.transport;

import io.grpc.HandlerRegistry;
import io.grpc.InsecureServerCredentials;
import io.grpc.Server;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import io.grpc.util.MutableHandlerRegistry;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.security.Security;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A server's gRPC port. It binds first, so that the role knows its address, and opens once the role has routes. */
public final class GrpcServer implements AutoCloseable {
    private static final int MAX_CALLS_PER_CONNECTION = 10_000;

    private final EventLoopGroup loops;
    private final HealthStatusManager health = new HealthStatusManager();
    private final MutableHandlerRegistry routes = new MutableHandlerRegistry();
    private final Server server;
    private volatile boolean open;

    public GrpcServer(InetSocketAddress address, int threads, Optional<Security> security) throws IOException {
        loops = EventLoops.start("transport", threads);
        setServing(false);
        NettyServerBuilder builder = NettyServerBuilder.forAddress(
                        address,
                        security.map(on -> on.tls().serverCredentials()).orElseGet(InsecureServerCredentials::create))
                .bossEventLoopGroup(loops)
                .workerEventLoopGroup(loops)
                .channelType(EventLoops.serverSocketType())
                .withOption(ChannelOption.SO_REUSEADDR, true)
                .directExecutor()
                .maxInboundMessageSize(EventLoops.MAX_MESSAGE_BYTES)
                .maxConcurrentCallsPerConnection(MAX_CALLS_PER_CONNECTION)
                .flowControlWindow(EventLoops.FLOW_WINDOW_BYTES)
                .keepAliveTime(30, TimeUnit.SECONDS)
                .permitKeepAliveTime(1, TimeUnit.SECONDS)
                .permitKeepAliveWithoutCalls(true)
                .addService(health.getHealthService())
                .addService(ProtoReflectionServiceV1.newInstance())
                .fallbackHandlerRegistry(new Registry());
        security.ifPresent(on -> builder.intercept(on.interceptor()));
        // The interceptor added last runs first.
        server = builder.intercept(new FailureInterceptor()).build();
        try {
            server.start();
        } catch (IOException e) {
            EventLoops.stop(loops);
            throw e;
        }
    }

    public int port() {
        return server.getPort();
    }

    public void open(RouteTable table) {
        table.services().forEach(routes::addService);
        open = true;
    }

    /** Sets what the standard health service answers. */
    public void setServing(boolean serving) {
        health.setStatus(
                HealthStatusManager.SERVICE_NAME_ALL_SERVICES,
                serving ? ServingStatus.SERVING : ServingStatus.NOT_SERVING);
    }

    /** Refuses new calls, and gives those under way some time. */
    public void finishCalls(Duration grace) {
        try {
            server.shutdown().awaitTermination(grace.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        server.shutdownNow();
        finishCalls(Duration.ofSeconds(1));
        EventLoops.stop(loops);
    }

    /** Until the server opens, callers must hear "try again", and not that the method does not exist. */
    private final class Registry extends HandlerRegistry {
        @Override
        public List<ServerServiceDefinition> getServices() {
            return routes.getServices();
        }

        @Override
        public @Nullable ServerMethodDefinition<?, ?> lookupMethod(String name, @Nullable String authority) {
            if (open) {
                return routes.lookupMethod(name, authority);
            }
            return ServerMethodDefinition.create(
                    HealthGrpc.getCheckMethod().toBuilder()
                            .setFullMethodName(name)
                            .build(),
                    (call, headers) -> {
                        throw new ServiceException(Code.UNAVAILABLE, "this server is starting; try again");
                    });
        }
    }
}
