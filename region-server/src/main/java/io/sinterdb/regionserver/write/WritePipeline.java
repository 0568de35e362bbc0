package io.sinterdb.regionserver.write;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.proto.internal.LogRecord;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.cache.WouldBlock;
import io.sinterdb.regionserver.log.Log;
import io.sinterdb.regionserver.log.LogBatch;
import io.sinterdb.regionserver.region.Resources;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Group commit across regions. Writes queue up while the log syncs; the log's thread then takes them all, applies
 * them unseen, appends one batch, publishes them, and answers.
 */
public final class WritePipeline {
    private static final long MAX_QUEUED_BYTES = 64 << 20;
    private static final int MAX_BATCH_BYTES = 1 << 20;

    /** A shorter delay costs more in timers than it saves. The throttle keeps the debt for a later write. */
    private static final long MIN_DELAY_NANOS = 500_000;

    private final Resources resources;
    private final Environment environment;
    private final Log log;
    private final Runnable afterBatch;
    private final Queue<PendingWrite> queue = new ConcurrentLinkedQueue<>();
    private final AtomicLong queuedBytes = new AtomicLong();
    private final AtomicBoolean drainDue = new AtomicBoolean();

    // The log thread's alone.
    private final LogBatch batch = new LogBatch();
    private final List<PendingWrite> unanswered = new ArrayList<>();
    private final Set<RegionWriter> unpublished = new LinkedHashSet<>();

    /** {@code afterBatch} runs on the log's thread after each batch is published. */
    public WritePipeline(Resources resources, Log log, Runnable afterBatch) {
        this.resources = resources;
        this.environment = resources.environment();
        this.log = log;
        this.afterBatch = afterBatch;
    }

    /** Queues a write without blocking, or throws if it is refused. */
    public void submit(long call, Write write, RegionWriter target, ReplySink sink) {
        WriteRules.check(write, target.region());
        PendingWrite pending = new PendingWrite(call, write, target, sink, environment.nanoTime());
        long delayNanos;
        try {
            delayNanos = admit(pending);
        } catch (ServiceException refusal) {
            resources.counters().refusedWrites.increment();
            throw refusal;
        }
        target.region().load().onWrite(write.getMutations(0).getKey());
        if (delayNanos < MIN_DELAY_NANOS) {
            enqueue(pending);
        } else {
            resources.counters().stallNanos.add(delayNanos);
            environment.schedule(Duration.ofNanos(delayNanos), Runnable::run, () -> enqueue(pending));
        }
    }

    private long admit(PendingWrite pending) {
        String problem = log.problem();
        if (problem != null) {
            throw new ServiceException(Code.STORAGE_FULL, problem);
        }
        if (queuedBytes.get() > MAX_QUEUED_BYTES) {
            throw new ServiceException(Code.OVERLOADED, "writes are arriving faster than the log can take them");
        }
        long delayNanos = pending.target.throttle().delayNanos(pending.bytes(), pending.arrivedNanos);
        queuedBytes.addAndGet(pending.bytes());
        return delayNanos;
    }

    private void enqueue(PendingWrite pending) {
        queue.add(pending);
        scheduleDrain();
    }

    private void scheduleDrain() {
        if (!drainDue.get() && drainDue.compareAndSet(false, true)) {
            log.execute(this::drain);
        }
    }

    private void drain() {
        drainDue.set(false);
        long nowMillis = environment.currentTimeMillis();
        long nowNanos = environment.nanoTime();
        boolean sync = false;
        for (PendingWrite pending = queue.poll(); pending != null; pending = queue.poll()) {
            sync |= apply(pending, nowMillis, nowNanos)
                    && pending.target.region().config().sync();
            if (batch.length() >= MAX_BATCH_BYTES || pending.target.isOverfull()) {
                scheduleDrain();
                break;
            }
        }
        if (batch.length() == 0) {
            answerAll(null);
        } else {
            log.append(batch, sync, new Commit());
        }
    }

    /** Returns whether the write will be answered with the batch. */
    private boolean apply(PendingWrite pending, long nowMillis, long nowNanos) {
        try {
            LogRecord record = pending.target.apply(pending, nowMillis, nowNanos);
            if (record != null) {
                batch.add(record);
                unpublished.add(pending.target);
            }
            // A repeat waits too, since its first attempt may be in this very batch.
            unanswered.add(pending);
            return true;
        } catch (WouldBlock miss) {
            resources.readers().execute(() -> fetchAndRequeue(pending));
        } catch (IOException | RuntimeException e) {
            refuse(pending, e);
        }
        return false;
    }

    private void fetchAndRequeue(PendingWrite pending) {
        try {
            pending.fetch();
            enqueue(pending);
        } catch (IOException | RuntimeException e) {
            refuse(pending, e);
        }
    }

    private void refuse(PendingWrite pending, Throwable cause) {
        queuedBytes.addAndGet(-pending.bytes());
        pending.sink.addFailure(pending.call, cause);
        pending.sink.flush();
    }

    private void answerAll(@Nullable ServiceException failure) {
        long nowNanos = environment.nanoTime();
        for (PendingWrite pending : unanswered) {
            queuedBytes.addAndGet(-pending.bytes());
            if (failure != null) {
                pending.sink.addFailure(pending.call, failure);
            } else {
                resources.counters().writes.record(nowNanos - pending.arrivedNanos, TimeUnit.NANOSECONDS);
                pending.sink.add(Reply.newBuilder()
                        .setId(pending.call)
                        .setWritten(pending.result)
                        .build());
            }
        }
        unanswered.forEach(pending -> pending.sink.flush());
        unanswered.clear();
    }

    private final class Commit implements Log.Outcome {
        @Override
        public void onLogged() {
            unpublished.forEach(RegionWriter::publish);
            answerAll(null);
            unpublished.forEach(RegionWriter::flushIfFull);
            unpublished.clear();
            afterBatch.run();
        }

        @Override
        public void onDelayed(ServiceException cause) {
            answerAll(cause);
        }
    }
}
