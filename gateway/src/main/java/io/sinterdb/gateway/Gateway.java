package io.sinterdb.gateway;

import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.server.Extension;
import io.sinterdb.proto.internal.RelayGrpc;
import io.sinterdb.proto.internal.RoutingGrpc;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.CompactionsGrpc;

/**
 * Makes a server of any role a door to the cluster: it answers the plain API, forwards to the leader what only the
 * leader knows, and relays streams to region servers. Its host has checked the caller's rights by then.
 */
public final class Gateway implements Extension {
    private final StoreService store;
    private final LeaderForwarder forwarder;
    private final Relay relay;

    public Gateway(Extension.Host host) {
        store = new StoreService(host.address(), host.channels().credentials());
        forwarder =
                new LeaderForwarder(host.context().membership(), host.context().network());
        relay = new Relay(host.context().membership(), host.channels());
    }

    @Override
    public void addRoutes(Routes routes) {
        store.addRoutes(routes);
        forwarder.addRoutes(routes, AdminGrpc.getServiceDescriptor());
        forwarder.addRoutes(routes, CompactionsGrpc.getServiceDescriptor());
        forwarder.addRoutes(routes, RoutingGrpc.getServiceDescriptor());
        routes.streaming(RelayGrpc.getExchangeMethod(), relay);
    }

    @Override
    public void close() {
        store.close();
    }
}
