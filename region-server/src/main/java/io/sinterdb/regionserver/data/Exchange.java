package io.sinterdb.regionserver.data;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.sinterdb.common.security.Grants;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Calls;
import io.sinterdb.proto.internal.Replies;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.regionserver.write.ReplySink;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Carries a {@link Session} over a gRPC stream. Replies that are ready together leave in one frame, and only while
 * the transport has room: a client that stops reading holds a bounded amount of memory, and then is not read from.
 */
final class Exchange extends ServerCall.Listener<Calls> implements ReplySink {
    private static final int FRAME_BYTES = 256 << 10;
    private static final long CONGESTED_BYTES = 16 << 20;

    /** What a waiting reply costs beyond its bytes. */
    private static final int REPLY_OVERHEAD = 128;

    private final ServerCall<Calls, Replies> call;
    private final Session session;

    @GuardedBy("this")
    private final Queue<Reply> waiting = new ArrayDeque<>();

    @GuardedBy("this")
    private long unanswered;

    @GuardedBy("this")
    private boolean frameWanted;

    @GuardedBy("this")
    private boolean halfClosed;

    @GuardedBy("this")
    private boolean closed;

    private final AtomicLong waitingBytes = new AtomicLong();

    Exchange(RegionData data, Grants grants, ServerCall<Calls, Replies> call) {
        this.call = call;
        this.session = data.open(grants, this);
        call.sendHeaders(new Metadata());
        call.request(1);
    }

    @Override
    public void onMessage(Calls frame) {
        synchronized (this) {
            unanswered += frame.getCallsCount();
        }
        for (Call next : frame.getCallsList()) {
            session.accept(next);
        }
        synchronized (this) {
            frameWanted = true;
            flush();
        }
    }

    @Override
    public void onReady() {
        flush();
    }

    @Override
    public synchronized void onHalfClose() {
        halfClosed = true;
        flush();
    }

    @Override
    public void onCancel() {
        onComplete();
    }

    @Override
    public void onComplete() {
        synchronized (this) {
            closed = true;
            waiting.clear();
        }
        session.close();
    }

    @Override
    public synchronized void add(Reply reply) {
        if (!closed) {
            unanswered--;
            waiting.add(reply);
            waitingBytes.addAndGet(weigh(reply));
        }
    }

    @Override
    public synchronized void flush() {
        while (!waiting.isEmpty() && call.isReady()) {
            Replies.Builder frame = Replies.newBuilder();
            long bytes = 0;
            while (!waiting.isEmpty() && bytes < FRAME_BYTES) {
                bytes += weigh(waiting.element());
                frame.addReplies(waiting.remove());
            }
            waitingBytes.addAndGet(-bytes);
            call.sendMessage(frame.build());
        }
        if (closed) {
            return;
        }
        if (halfClosed && unanswered == 0 && waiting.isEmpty()) {
            closed = true;
            call.close(Status.OK, new Metadata());
        } else if (frameWanted && waitingBytes.get() < CONGESTED_BYTES / 2) {
            frameWanted = false;
            call.request(1);
        }
    }

    @Override
    public boolean isCongested() {
        return waitingBytes.get() > CONGESTED_BYTES;
    }

    private static long weigh(Reply reply) {
        return (long) REPLY_OVERHEAD + reply.getSerializedSize();
    }
}
