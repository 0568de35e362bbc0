package io.sinterdb.client;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import com.google.protobuf.ByteString;
import io.sinterdb.client.internal.CallFailure;
import io.sinterdb.client.internal.Limits;
import io.sinterdb.client.internal.TableCalls;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Writes many keys fast, in bounded memory: a method blocks while 8 MiB are pending. Writes to one key apply in the
 * order given, even through retries; those to different keys in any order. Thread-safe.
 *
 * <p>The first write that fails for good stops the writer. Every later call throws, and {@link #written} tells
 * where to start again.
 */
public final class BulkWriter implements AutoCloseable {
    private static final int MAX_PENDING_BYTES = 8 << 20;
    private static final int OVERHEAD_BYTES = 600;

    private record Pending(long number, Mutation mutation, int bytes) {}

    private final TableCalls calls;
    private final Object lock = new Object();

    /** For each key with a write in flight, the writes that must wait for it. */
    @GuardedBy("lock")
    private final Map<ByteString, Queue<Pending>> behind = new HashMap<>();

    @GuardedBy("lock")
    private long pendingBytes;

    @GuardedBy("lock")
    private final Set<Long> unacknowledgedInOrder = new LinkedHashSet<>();

    @GuardedBy("lock")
    private long queued;

    @GuardedBy("lock")
    private @Nullable Throwable failure;

    @GuardedBy("lock")
    private boolean closed;

    BulkWriter(TableCalls calls) {
        this.calls = calls;
    }

    /** Queues a put. */
    public void put(byte[] key, byte[] value) {
        write(Mutation.put(key, value));
    }

    /** Queues a put. */
    public void put(String key, String value) {
        write(Mutation.put(key, value));
    }

    /**
     * Queues a mutation.
     *
     * @throws SinterException.InvalidRequest if it is over a limit, which does not stop the writer
     */
    public void write(Mutation mutation) {
        int bytes;
        try {
            bytes = Limits.check(mutation.proto) + OVERHEAD_BYTES;
        } catch (CallFailure invalid) {
            throw SinterException.of(invalid);
        }
        Pending write;
        synchronized (lock) {
            if (pendingBytes >= MAX_PENDING_BYTES || failure != null) {
                awaitAtMost(MAX_PENDING_BYTES / 2);
            }
            if (closed) {
                throw new SinterException.InvalidRequest("the bulk writer is closed; open another");
            }
            write = new Pending(queued++, mutation, bytes);
            unacknowledgedInOrder.add(write.number);
            pendingBytes += bytes;
            Queue<Pending> queue = behind.putIfAbsent(mutation.proto.getKey(), new ArrayDeque<>(0));
            if (queue != null) {
                queue.add(write);
                return;
            }
        }
        send(write);
    }

    /** Waits until every queued write has applied. */
    public void flush() {
        synchronized (lock) {
            awaitAtMost(0);
        }
    }

    /** Returns how many writes, counted from the first, have all been acknowledged. Some later ones may have too. */
    public long written() {
        synchronized (lock) {
            return unacknowledgedInOrder.isEmpty()
                    ? queued
                    : unacknowledgedInOrder.iterator().next();
        }
    }

    /** Flushes, and takes no more writes. */
    @Override
    public void close() {
        synchronized (lock) {
            if (!closed) {
                closed = true;
                awaitAtMost(0);
            }
        }
    }

    /** After a failure this waits for all that is in flight, so that the count is final when it throws. */
    @GuardedBy("lock")
    private void awaitAtMost(long bytes) {
        Outcomes.requireFreeToBlock();
        try {
            while (pendingBytes > (failure == null ? bytes : 0)) {
                lock.wait();
            }
        } catch (InterruptedException e) {
            throw Outcomes.interrupted(true);
        }
        if (failure != null) {
            throw SinterException.of(failure);
        }
    }

    private void send(Pending write) {
        calls.write(List.of(), List.of(write.mutation.proto)).whenComplete((result, thrown) -> {
            Pending next = finish(write, thrown);
            if (next != null) {
                send(next);
            }
        });
    }

    private @Nullable Pending finish(Pending write, @Nullable Throwable thrown) {
        ByteString key = write.mutation.proto.getKey();
        synchronized (lock) {
            long before = pendingBytes;
            pendingBytes -= write.bytes;
            if (thrown == null) {
                unacknowledgedInOrder.remove(write.number);
            } else if (failure == null || CallFailure.of(thrown).isInDoubt()) {
                failure = thrown;
            }
            Queue<Pending> queue = Objects.requireNonNull(behind.get(key));
            Pending next = failure == null ? queue.poll() : null;
            if (next == null) {
                behind.remove(key);
                for (Pending dropped : queue) {
                    pendingBytes -= dropped.bytes;
                }
            }
            if (pendingBytes == 0 || (before > MAX_PENDING_BYTES / 2 && pendingBytes <= MAX_PENDING_BYTES / 2)) {
                lock.notifyAll();
            }
            return next;
        }
    }
}
