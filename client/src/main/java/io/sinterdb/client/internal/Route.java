package io.sinterdb.client.internal;

import io.sinterdb.proto.internal.Locations.Location;

/** Where a region is believed to be. One object stands for as long as the belief does, so identity shows a change. */
final class Route {
    final Location location;

    /** Bytes of the unfinished requests that last took this route. */
    long pendingBytes;

    Route(Location location) {
        this.location = location;
    }

    boolean hasServer() {
        return !location.getAddress().isEmpty();
    }
}
