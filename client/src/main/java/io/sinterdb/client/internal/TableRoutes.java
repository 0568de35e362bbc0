package io.sinterdb.client.internal;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.internal.LocateRequest;
import io.sinterdb.proto.internal.Locations;
import io.sinterdb.proto.internal.Locations.Location;
import io.sinterdb.proto.internal.RoutingGrpc;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One table's regions as last located. They are kept while no coordinator answers, and no request waits for a refresh
 * that it could do without.
 */
final class TableRoutes implements Seeds.Listener<Locations> {
    interface Listener {
        void routesChanged(String table);

        /** The table cannot be used, as of a question asked at {@code askedNanos}. */
        void tableRefused(String table, CallFailure failure, long askedNanos);
    }

    private static final long MIN_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(5);
    private static final long MAX_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    private final String table;
    private final Seeds seeds;
    private final Listener listener;
    private List<Route> routes = List.of(new Route(Location.getDefaultInstance()));
    private @Nullable CallFailure problem;
    private boolean refreshing;
    private long asked = System.nanoTime();
    private long nextRefresh = asked;

    TableRoutes(String table, Seeds seeds, Listener listener) {
        this.table = table;
        this.seeds = seeds;
        this.listener = listener;
        problem = new CallFailure(Code.UNAVAILABLE, "no answer from " + seeds.address());
    }

    /** Returns the route of the region that holds {@code key}. */
    Route at(ByteString key) {
        return lastStartingBelow(key, 1);
    }

    /** Returns the route of the region that holds the keys just below {@code end}, which is open if empty. */
    Route below(ByteString end) {
        return end.isEmpty() ? routes.get(routes.size() - 1) : lastStartingBelow(end, 0);
    }

    /** Says why a route has no server. */
    CallFailure whyUnserved() {
        return problem != null
                ? problem
                : new CallFailure(Code.UNAVAILABLE, "a region of table '" + table + "' has no server");
    }

    /** Locates the regions again, unless that is under way or has only just been done. */
    void refresh() {
        long now = System.nanoTime();
        if (!refreshing && now - nextRefresh >= 0) {
            refreshing = true;
            asked = now;
            LocateRequest request = LocateRequest.newBuilder().setTable(table).build();
            seeds.attempt(RoutingGrpc.getLocateMethod(), request, seeds.patience(), this);
        }
    }

    @Override
    public void answered(Locations locations) {
        rest();
        problem = null;
        Map<Location, Route> known = new HashMap<>();
        routes.forEach(route -> known.put(route.location, route));
        List<Route> fresh = locations.getRegionsList().stream()
                .map(location -> known.computeIfAbsent(location, Route::new))
                .toList();
        if (!fresh.isEmpty() && !fresh.equals(routes)) {
            routes = fresh;
            seeds.learn(fresh.stream()
                    .filter(Route::hasServer)
                    .map(route -> route.location.getAddress())
                    .distinct()
                    .toList());
            listener.routesChanged(table);
        }
    }

    @Override
    public void failed(CallFailure failure, boolean sent) {
        rest();
        problem = failure;
        if (!failure.isTransient() && !failure.leavesDoubt()) {
            listener.tableRefused(table, failure, asked);
        }
    }

    /** Leaves a gap in proportion to the answer's cost, so that a crowd of retries cannot swamp the coordinator. */
    private void rest() {
        refreshing = false;
        long now = System.nanoTime();
        nextRefresh = now + Math.min(Math.max(4 * (now - asked), MIN_GAP_NANOS), MAX_GAP_NANOS);
    }

    /** Finds the last region whose start compares with {@code key} as less than {@code bound}. */
    private Route lastStartingBelow(ByteString key, int bound) {
        int low = 0;
        int high = routes.size() - 1;
        while (low < high) {
            int middle = (low + high + 1) >>> 1;
            if (Ranges.compare(routes.get(middle).location.getRange().getStart(), key) < bound) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return routes.get(low);
    }
}
