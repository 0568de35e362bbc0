package io.sinterdb.common.transport;

import io.grpc.MethodDescriptor;
import io.grpc.ServerCallHandler;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import io.micrometer.core.instrument.MeterRegistry;
import io.sinterdb.common.rpc.Routes;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Collects a process's routes: first the role's, and then the fallbacks behind them. */
public final class RouteTable {
    private final MeterRegistry meters;
    private final Map<String, ServerMethodDefinition<?, ?>> methods = new LinkedHashMap<>();

    public RouteTable(MeterRegistry meters) {
        this.meters = meters;
    }

    public Routes own() {
        return new Layer(false);
    }

    /** Routes for calls that the role does not answer, or answers with {@code NOT_LEADER}. */
    public Routes fallbacks() {
        return new Layer(true);
    }

    List<ServerServiceDefinition> services() {
        return methods.values().stream()
                .collect(Collectors.groupingBy(method ->
                        Objects.requireNonNull(method.getMethodDescriptor().getServiceName())))
                .entrySet()
                .stream()
                .map(service -> define(service.getKey(), service.getValue()))
                .toList();
    }

    private static ServerServiceDefinition define(String name, List<ServerMethodDefinition<?, ?>> methods) {
        // A generated method's schema also describes its file, which is what reflection serves.
        ServiceDescriptor.Builder descriptor = ServiceDescriptor.newBuilder(name)
                .setSchemaDescriptor(methods.get(0).getMethodDescriptor().getSchemaDescriptor());
        methods.forEach(method -> descriptor.addMethod(method.getMethodDescriptor()));
        ServerServiceDefinition.Builder service = ServerServiceDefinition.builder(descriptor.build());
        methods.forEach(service::addMethod);
        return service.build();
    }

    private final class Layer implements Routes {
        private final boolean isFallback;

        Layer(boolean isFallback) {
            this.isFallback = isFallback;
        }

        @Override
        @SuppressWarnings("unchecked") // One name is one method, with one pair of types.
        public <Q, R> void unary(MethodDescriptor<Q, R> method, Function<Q, CompletableFuture<R>> handler) {
            ServerMethodDefinition<?, ?> definition = methods.computeIfAbsent(
                    method.getFullMethodName(),
                    name -> ServerMethodDefinition.create(method, new UnaryHandler<>(method, meters)));
            ((UnaryHandler<Q, R>) definition.getServerCallHandler()).set(handler, isFallback);
        }

        @Override
        public <Q, R> void streaming(MethodDescriptor<Q, R> method, ServerCallHandler<Q, R> handler) {
            methods.putIfAbsent(method.getFullMethodName(), ServerMethodDefinition.create(method, handler));
        }
    }
}
