package io.sinterdb.common.rpc;

import io.grpc.MethodDescriptor;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Unary calls to other servers. A call may be lost, delayed or delivered twice. */
public interface Network {
    /**
     * Never blocks. The future fails with a {@link ServiceException}, and may complete on a transport thread.
     */
    <Q, R> CompletableFuture<R> call(String address, MethodDescriptor<Q, R> method, Q request, Duration timeout);
}
