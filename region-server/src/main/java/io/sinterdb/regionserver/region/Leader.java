package io.sinterdb.regionserver.region;

import io.grpc.MethodDescriptor;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Calls the leading coordinator, whichever it is now. */
public final class Leader {
    private Leader() {}

    public static <Q, R> CompletableFuture<R> call(
            ServerContext context, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
        return context.membership()
                .leader()
                .map(leader -> context.network().call(leader.getAddress(), method, request, timeout))
                .orElseGet(() ->
                        CompletableFuture.failedFuture(new ServiceException(Code.NOT_LEADER, "no coordinator leads")));
    }
}
