package io.sinterdb.client.internal;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Calls;
import io.sinterdb.proto.internal.RegionDataGrpc;
import io.sinterdb.proto.internal.RelayGrpc;
import io.sinterdb.proto.internal.Replies;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;

/**
 * One long-lived stream to a region server. A flush queues behind the loop's other tasks, so the calls that arrive
 * together leave in one frame, and a lone call waits for nothing.
 */
final class CallStream extends ClientCall.Listener<Replies> {
    interface Owner {
        void opened(CallStream stream);

        void closed(CallStream stream, CallFailure cause);
    }

    private enum State {
        CONNECTING,
        OPEN,
        CLOSED
    }

    private static final int FRAME_BYTES = 1 << 20;

    private final Loop loop;
    private final String address;
    private final boolean relayed;
    private final Owner owner;
    private final Attempt.Listener attempts;
    private final ManagedChannel channel;
    private final ClientCall<Calls, Replies> call;
    private final Queue<Attempt> unsent = new ArrayDeque<>();
    private final List<Call> scansToClose = new ArrayList<>();
    private final Map<Long, Attempt> sent = new HashMap<>();
    private State state = State.CONNECTING;
    private long lastCallId;
    private boolean flushQueued;
    private boolean everReplied;

    /** Calls sent less replies received, withdrawn calls included. */
    private long owedReplies;

    /** When the server last replied, or began to owe a reply. */
    private long quietSince = System.nanoTime();

    CallStream(Loop loop, String address, boolean relayed, Owner owner, Attempt.Listener attempts) {
        this.loop = loop;
        this.address = address;
        this.relayed = relayed;
        this.owner = owner;
        this.attempts = attempts;
        channel = loop.channelTo(address);
        call = channel.newCall(
                relayed ? RelayGrpc.getExchangeMethod() : RegionDataGrpc.getExchangeMethod(), CallOptions.DEFAULT);
    }

    void start(String server) {
        Metadata headers = loop.newHeaders();
        headers.put(Headers.MEMBER, server);
        call.start(this, headers);
        call.request(1);
    }

    boolean isOpen() {
        return state == State.OPEN;
    }

    boolean owesReply() {
        return owedReplies > 0;
    }

    long quietNanos(long now) {
        return now - quietSince;
    }

    void send(Attempt attempt) {
        unsent.add(attempt);
        flushSoon();
    }

    /** Stops waiting for the reply to an attempt. */
    void forget(Attempt attempt) {
        sent.remove(attempt.callId);
    }

    void closeScan(long region, long scanner) {
        if (isOpen()) {
            scansToClose.add(Call.newBuilder()
                    .setId(++lastCallId)
                    .setRegion(region)
                    .setCloseScan(scanner)
                    .build());
            flushSoon();
        }
    }

    /** Ends the stream, and fails its attempts. */
    void close(CallFailure cause) {
        if (state == State.CLOSED) {
            return;
        }
        state = State.CLOSED;
        channel.shutdownNow();
        owner.closed(this, cause);
        List<Attempt> lost = new ArrayList<>(sent.values());
        lost.addAll(unsent);
        sent.clear();
        unsent.clear();
        lost.stream().filter(Attempt::isCurrent).forEach(attempt -> attempts.failed(attempt, cause));
    }

    @Override
    public void onHeaders(Metadata headers) {
        open();
    }

    @Override
    public void onReady() {
        if (!relayed) {
            open();
        }
        flush();
    }

    @Override
    public void onMessage(Replies replies) {
        everReplied = true;
        quietSince = System.nanoTime();
        owedReplies -= replies.getRepliesCount();
        for (Reply reply : replies.getRepliesList()) {
            Attempt attempt = sent.remove(reply.getId());
            if (attempt == null) {
                if (reply.getPage().getScanner() != 0) {
                    closeScan(0, reply.getPage().getScanner());
                }
            } else if (reply.hasFailure()) {
                attempts.failed(attempt, new CallFailure(reply.getFailure()));
            } else {
                attempts.replied(attempt, reply);
            }
        }
        call.request(1);
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
        CallFailure cause = CallFailure.of(address, status, trailers);
        // Only a refusal at the door says that no call was carried out.
        boolean refused = !everReplied && (cause.code() == Code.UNAUTHENTICATED || cause.code() == Code.FORBIDDEN);
        close(refused ? cause : new CallFailure(Code.UNAVAILABLE, cause.getMessage()));
    }

    private void open() {
        if (state == State.CONNECTING) {
            state = State.OPEN;
            owner.opened(this);
        }
    }

    private void flushSoon() {
        if (!flushQueued) {
            flushQueued = true;
            loop.offer(() -> {
                flushQueued = false;
                flush();
            });
        }
    }

    private void flush() {
        while (isOpen() && !(unsent.isEmpty() && scansToClose.isEmpty()) && call.isReady()) {
            Calls frame = nextFrame();
            if (frame.getCallsCount() > 0) {
                if (!owesReply()) {
                    quietSince = System.nanoTime();
                }
                owedReplies += frame.getCallsCount();
                call.sendMessage(frame);
            }
        }
    }

    private Calls nextFrame() {
        Calls.Builder frame = Calls.newBuilder().addAllCalls(scansToClose);
        scansToClose.clear();
        int bytes = 0;
        while (!unsent.isEmpty() && (bytes == 0 || bytes + unsent.element().request.bytes <= FRAME_BYTES)) {
            Attempt attempt = unsent.remove();
            if (attempt.isCurrent()) {
                attempt.callId = ++lastCallId;
                attempt.sentOn = this;
                sent.put(attempt.callId, attempt);
                Call.Builder next =
                        Call.newBuilder().setId(attempt.callId).setRegion(attempt.route.location.getRegion());
                attempt.request.describe(next);
                frame.addCalls(next);
                bytes += attempt.request.bytes;
            }
        }
        return frame.build();
    }
}
