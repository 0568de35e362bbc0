package io.sinterdb.client.internal;

import io.sinterdb.proto.v1.Failure.Code;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The ways to one region server. A direct stream is preferred. If it fails to open, or is slow to, a stream relayed by
 * a seed races it, and serves until the direct one opens.
 */
final class Peer implements CallStream.Owner {
    private static final long HEAD_START_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
    private static final long RECONNECT_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long RETRY_DIRECT_NANOS = TimeUnit.SECONDS.toNanos(30);
    private static final long FIRST_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(5);
    private static final long IDLE_NANOS = TimeUnit.MINUTES.toNanos(10);

    private final Loop loop;
    private final Seeds seeds;
    private final Attempt.Listener attempts;
    private final String server;
    private final String address;
    private final List<Attempt> waiting = new ArrayList<>();
    private @Nullable CallStream direct;
    private @Nullable CallStream relayed;
    private @Nullable CallFailure failure;

    /** A relay that fails to open is not tried again until the next dial, or another stream has opened. */
    private boolean triedRelay;

    private long dialled;
    private long patienceNanos = FIRST_PATIENCE_NANOS;

    Peer(Loop loop, Seeds seeds, Attempt.Listener attempts, String server, String address) {
        this.loop = loop;
        this.seeds = seeds;
        this.attempts = attempts;
        this.server = server;
        this.address = address;
    }

    String address() {
        return address;
    }

    void send(Attempt attempt) {
        if (direct != null && direct.isOpen()) {
            direct.send(attempt);
        } else if (relayed != null && relayed.isOpen()) {
            relayed.send(attempt);
        } else if (direct != null || relayed != null) {
            waiting.add(attempt);
        } else if (failure != null && System.nanoTime() - dialled < RECONNECT_NANOS) {
            attempts.failed(attempt, failure);
        } else {
            waiting.add(attempt);
            triedRelay = false;
            dial();
        }
    }

    /** Acts on the passing of time. Returns whether the peer is still in use. */
    boolean tick(long now) {
        if (!waiting.isEmpty() && now - dialled > HEAD_START_NANOS) {
            relay();
        }
        if (direct == null && relayed != null && relayed.isOpen() && now - dialled > RETRY_DIRECT_NANOS) {
            dial();
        }
        closeIfQuiet(direct, now);
        closeIfQuiet(relayed, now);
        return direct != null || relayed != null || now - dialled < IDLE_NANOS;
    }

    void close(CallFailure cause) {
        triedRelay = true;
        if (direct != null) {
            direct.close(cause);
        }
        if (relayed != null) {
            relayed.close(cause);
        }
    }

    @Override
    public void opened(CallStream stream) {
        triedRelay = false;
        waiting.forEach(stream::send);
        waiting.clear();
    }

    @Override
    public void closed(CallStream stream, CallFailure cause) {
        if (stream.equals(direct)) {
            direct = null;
            failure = cause;
        } else {
            relayed = null;
        }
        if (!waiting.isEmpty() && cause.isTransient()) {
            relay();
        }
        if (direct == null && relayed == null) {
            List<Attempt> stranded = List.copyOf(waiting);
            waiting.clear();
            CallFailure reason = failure != null && cause.isTransient() ? failure : cause;
            stranded.stream().filter(Attempt::isCurrent).forEach(attempt -> attempts.failed(attempt, reason));
        }
    }

    private void dial() {
        dialled = System.nanoTime();
        failure = null;
        direct = new CallStream(loop, address, false, this, attempts);
        direct.start(server);
    }

    private void relay() {
        if (relayed == null && !triedRelay) {
            triedRelay = true;
            relayed = new CallStream(loop, seeds.address(), true, this, attempts);
            relayed.start(server);
        }
    }

    /** Silence may be a dead connection or merely a slow one, so each stream given up doubles the patience. */
    private void closeIfQuiet(@Nullable CallStream stream, long now) {
        if (stream == null) {
            return;
        }
        long quiet = stream.quietNanos(now);
        boolean awaited = stream.isOpen() ? stream.owesReply() : !waiting.isEmpty();
        if (quiet > (awaited ? patienceNanos : IDLE_NANOS)) {
            patienceNanos = Math.min(2 * patienceNanos, IDLE_NANOS);
            stream.close(new CallFailure(Code.UNAVAILABLE, "no answer from " + address));
        } else if (stream.isOpen() && !awaited) {
            patienceNanos = FIRST_PATIENCE_NANOS;
        }
    }
}
