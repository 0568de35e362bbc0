package io.sinterdb.common.server;

import io.sinterdb.common.http.Pages;
import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.transport.Channels;

/** What a process serves beside its role. A simulation leaves it out, so it may use real time and threads. */
public interface Extension extends AutoCloseable {
    /**
     * Adds routes behind those of the role. Where both declare a unary method, the extension gets the calls that
     * the role fails with {@code NOT_LEADER}; where both declare a stream, the role keeps it. A unary call that
     * came through another server's {@code Network} is not given to an extension, so none is forwarded twice.
     */
    default void addRoutes(Routes routes) {}

    default void addPages(Pages pages) {}

    @Override
    default void close() {}

    /**
     * The process that an extension joins.
     *
     * @param address HOST:PORT at which this server answers gRPC
     */
    record Host(ServerContext context, Channels channels, String address) {}
}
