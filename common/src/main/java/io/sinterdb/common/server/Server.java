package io.sinterdb.common.server;

import io.sinterdb.common.rpc.Routes;
import io.sinterdb.proto.internal.NodeReport;
import java.util.concurrent.CompletableFuture;

/**
 * A role, built from a {@link ServerContext}. Its host adds its routes, answers the {@code Node} service for it,
 * starts it, and then joins the membership.
 */
public interface Server extends AutoCloseable {
    void addRoutes(Routes routes);

    /** Starts background work, without blocking. */
    void start();

    /** Whether the server can do its job now. */
    boolean isReady();

    /** Reports current counters, without blocking. The host fills in the member and the CPU time. */
    NodeReport report();

    /** Hands the server's work to others, ahead of a planned stop. */
    CompletableFuture<?> drain();

    /** Releases what the server holds, at once. Without a drain before it, this is as good as a crash. */
    @Override
    void close();
}
