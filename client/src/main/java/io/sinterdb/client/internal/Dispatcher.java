package io.sinterdb.client.internal;

import io.sinterdb.proto.internal.Locations.Location;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Sees each request through to an answer or its deadline. A request is sent again after a pause if it fails, and at
 * once if its region turns out to be elsewhere, even while the old server still holds it.
 */
final class Dispatcher implements Attempt.Listener, TableRoutes.Listener {
    /** One timer serves all deadlines, and runs only while there are requests. */
    private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    /** A request this old suggests a server that is paused or cut off, and may have lost its regions. */
    private static final long SUSPICION_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    /** A throttle holds a write for up to a second, and then it must pass through a busy log. */
    private static final long LONGEST_HOLD_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final Loop loop;
    private final Seeds seeds;
    private final long maxPendingBytes;
    private final AtomicLong pendingBytes = new AtomicLong();
    private final Set<Request<?>> live = new LinkedHashSet<>();
    private final Map<String, TableRoutes> tables = new HashMap<>();
    private final Map<String, Peer> peers = new HashMap<>();
    private long lastSuspicion = System.nanoTime();
    private boolean ticking;
    private boolean closed;

    Dispatcher(Loop loop, Seeds seeds, long maxPendingBytes) {
        this.loop = loop;
        this.seeds = seeds;
        this.maxPendingBytes = maxPendingBytes;
    }

    /** The one method that any thread may call. */
    <T> CompletableFuture<T> submit(Request<T> request) {
        boolean full = pendingBytes.getAndAdd(request.bytes) >= maxPendingBytes && request.target.refusable();
        if (full || !loop.offer(() -> admit(request))) {
            refuse(request, full ? tooMuchPending() : CallFailure.closed());
        }
        return request.result;
    }

    void close() {
        closed = true;
        List.copyOf(live).forEach(request -> fail(request, CallFailure.closed()));
        peers.values().forEach(peer -> peer.close(CallFailure.closed()));
    }

    @Override
    public void replied(Attempt attempt, Reply reply) {
        finish(attempt.request);
        attempt.request.complete(reply, attempt);
    }

    @Override
    public void failed(Attempt attempt, CallFailure failure) {
        Request<?> request = attempt.request;
        request.unanswered |= attempt.sentOn != null && failure.leavesDoubt();
        attempt.sentOn = null;
        request.lastFailure = failure;
        if (!request.isWorthRetrying(failure)) {
            fail(request, failure);
            return;
        }
        loop.schedule(Backoff.nanos(failure.code(), request.failures++), () -> {
            if (attempt.isCurrent() && !isTooLateAfter(failure, request)) {
                dispatch(request);
            }
        });
        if (failure.code() == Code.WRONG_SERVER || failure.code() == Code.UNAVAILABLE) {
            routesOf(request).refresh();
        }
    }

    @Override
    public void routesChanged(String table) {
        for (Request<?> request : liveFor(table)) {
            if (request.attempt != null && !request.attempt.route.equals(request.routeIn(routesOf(request)))) {
                request.failures = 0;
                dispatch(request);
            }
        }
    }

    @Override
    public void tableRefused(String table, CallFailure failure, long askedNanos) {
        tables.remove(table);
        for (Request<?> request : liveFor(table)) {
            // A later request may have followed the table's creation, and asks again.
            if (request.started - askedNanos <= 0) {
                fail(request, failure);
            }
        }
    }

    /**
     * A region may hold only as many bytes as remain free. So one that is stuck takes half of the room, two take two
     * thirds, and there is always some for the rest.
     */
    private void admit(Request<?> request) {
        long held = request.routeIn(routesOf(request)).pendingBytes;
        if (closed) {
            refuse(request, CallFailure.closed());
        } else if (request.target.refusable() && held > 0 && held > maxPendingBytes - pendingBytes.get()) {
            refuse(request, tooMuchPending());
        } else {
            live.add(request);
            keepTicking();
            dispatch(request);
        }
    }

    private void dispatch(Request<?> request) {
        withdraw(request);
        TableRoutes routes = routesOf(request);
        Route route = request.routeIn(routes);
        CallStream pinned;
        try {
            pinned = request.pinnedStream(route);
        } catch (CallFailure impossible) {
            fail(request, impossible);
            return;
        }
        Attempt attempt = new Attempt(request, route);
        request.attempt = attempt;
        route.pendingBytes += request.bytes;
        if (pinned != null) {
            pinned.send(attempt);
        } else if (route.hasServer()) {
            peerAt(route.location).send(attempt);
        } else {
            failed(
                    attempt,
                    new CallFailure(Code.UNAVAILABLE, routes.whyUnserved().getMessage()));
        }
    }

    private void withdraw(Request<?> request) {
        Attempt attempt = request.attempt;
        if (attempt != null) {
            request.attempt = null;
            attempt.route.pendingBytes -= request.bytes;
            if (attempt.sentOn != null) {
                attempt.sentOn.forget(attempt);
                request.unanswered = true;
            }
        }
    }

    private void finish(Request<?> request) {
        withdraw(request);
        if (live.remove(request)) {
            pendingBytes.addAndGet(-request.bytes);
            request.settled();
        }
    }

    private void fail(Request<?> request, CallFailure failure) {
        finish(request);
        request.result.completeExceptionally(request.isInDoubt() ? failure.inDoubt() : failure);
    }

    private void refuse(Request<?> request, CallFailure failure) {
        pendingBytes.addAndGet(-request.bytes);
        request.result.completeExceptionally(failure);
    }

    private void keepTicking() {
        if (!ticking && !live.isEmpty()) {
            ticking = true;
            loop.schedule(TICK_NANOS, this::tick);
        }
    }

    private void tick() {
        ticking = false;
        // First, so that nothing thrown below can stop the deadlines.
        keepTicking();
        long now = System.nanoTime();
        boolean suspect = now - lastSuspicion >= SUSPICION_NANOS;
        if (suspect) {
            lastSuspicion = now;
        }
        for (Request<?> request : List.copyOf(live)) {
            long age = now - request.started;
            if (age >= request.target.deadlineNanos() || seeds.seemWrong(age)) {
                fail(request, whyLate(request).afterTrying(age));
            } else if (suspect && age >= SUSPICION_NANOS) {
                routesOf(request).refresh();
            }
        }
        peers.values().removeIf(peer -> !peer.tick(now));
    }

    /** An attempt that a throttle still held at the deadline would turn a plain refusal into an unknown outcome. */
    private static boolean isTooLateAfter(CallFailure failure, Request<?> request) {
        long deadline = request.target.deadlineNanos();
        return failure.code() == Code.OVERLOADED
                && deadline - (System.nanoTime() - request.started) < Math.min(LONGEST_HOLD_NANOS, deadline / 4);
    }

    private static CallFailure whyLate(Request<?> request) {
        Attempt attempt = request.attempt;
        if (request.lastFailure != null && (attempt == null || !attempt.route.hasServer() || request.failures > 0)) {
            return request.lastFailure;
        }
        String server = attempt == null ? "the cluster" : attempt.route.location.getAddress();
        return new CallFailure(Code.UNAVAILABLE, "no answer from " + server);
    }

    private CallFailure tooMuchPending() {
        return new CallFailure(
                Code.OVERLOADED,
                "too many calls are pending for this client's limit of " + maxPendingBytes
                        + " bytes; wait for some to finish, or use a bulk writer");
    }

    private List<Request<?>> liveFor(String table) {
        return live.stream()
                .filter(request -> request.target.table().equals(table))
                .toList();
    }

    private TableRoutes routesOf(Request<?> request) {
        TableRoutes routes = tables.get(request.target.table());
        if (routes == null) {
            routes = new TableRoutes(request.target.table(), seeds, this);
            tables.put(request.target.table(), routes);
        }
        return routes;
    }

    private Peer peerAt(Location location) {
        Peer peer = peers.get(location.getServer());
        if (peer == null || !peer.address().equals(location.getAddress())) {
            if (peer != null) {
                peer.close(new CallFailure(Code.UNAVAILABLE, location.getServer() + " has a new address"));
            }
            peer = new Peer(loop, seeds, this, location.getServer(), location.getAddress());
            peers.put(location.getServer(), peer);
        }
        return peer;
    }
}
