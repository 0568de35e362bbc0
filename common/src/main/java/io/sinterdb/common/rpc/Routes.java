package io.sinterdb.common.rpc;

import io.grpc.MethodDescriptor;
import io.grpc.ServerCallHandler;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * Where a server declares the calls that it answers. Handlers run on a transport thread and must not block. What
 * they throw, or fail with, reaches the caller by way of {@link ServiceException#of}.
 */
public interface Routes {
    <Q, R> void unary(MethodDescriptor<Q, R> method, Function<Q, CompletableFuture<R>> handler);

    <Q, R> void streaming(MethodDescriptor<Q, R> method, ServerCallHandler<Q, R> handler);
}
