package io.sinterdb.regionserver.write;

import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.proto.internal.LogRecord;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.regionserver.log.Log;
import io.sinterdb.regionserver.log.LogMark;
import io.sinterdb.regionserver.memtable.Memtable;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.tree.Version;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A region's write side: its active memtable and its clients' histories. Only the log's thread changes them. */
public final class RegionWriter {
    private static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final Region region;
    private final Log log;
    private final Flusher flusher;
    private final Throttle throttle;
    private final ClientHistories histories;

    private Memtable active;
    private @Nullable LogMark firstWrite;
    private long firstWriteNanos;
    private long lastWriteNanos;

    /** When data in the log was, or will be, first deleted. */
    private long earliestDeletionMillis = Long.MAX_VALUE;

    public RegionWriter(Region region, Log log, Flusher flusher, Memtable active, ClientHistories histories) {
        this.region = region;
        this.log = log;
        this.flusher = flusher;
        this.throttle = new Throttle(region);
        this.active = active;
        this.histories = histories;
    }

    public Region region() {
        return region;
    }

    public Throttle throttle() {
        return throttle;
    }

    /** Flushes every write acknowledged so far. Any thread may call it. */
    public CompletableFuture<Void> flush() {
        return Futures.call(log::execute, () -> {
                    rotate();
                    return active.sequence();
                })
                .thenComposeAsync(flusher::whenFlushed, region.loop());
    }

    public long activeBytes() {
        return active.bytes();
    }

    /** The place of the oldest write that only the log holds. */
    public Optional<LogMark> oldestUnflushed() {
        return flusher.oldestUnflushed().or(this::oldestActive);
    }

    public Optional<LogMark> oldestActive() {
        return Optional.ofNullable(firstWrite);
    }

    /** Returns when a write since the last {@link #forgetDeletions} deleted something, or will by expiring. */
    public long earliestDeletionMillis() {
        return earliestDeletionMillis;
    }

    public void forgetDeletions() {
        earliestDeletionMillis = Long.MAX_VALUE;
    }

    /** Whether the memtable is old, or idle and holding deletions that would free a good share of the region. */
    public boolean isStale(long nowNanos) {
        if (firstWrite == null) {
            return false;
        }
        if (nowNanos - firstWriteNanos
                >= region.config()
                        .settings()
                        .get(TableSettings.MEMTABLE_MAX_AGE)
                        .toNanos()) {
            return true;
        }
        if (nowNanos - lastWriteNanos < IDLE_NANOS) {
            return false;
        }
        long filed = region.manifest().current().getFilesList().stream()
                .mapToLong(file -> file.getStats().getEntries())
                .sum();
        return active.deletions() * 10 > filed
                || !active.applied().rangeTombstones().isEmpty();
    }

    /** Hands the active memtable to the flusher, and starts another. */
    public void rotate() {
        // Once the log has ended, the memtable may hold writes that it never took.
        if (firstWrite == null
                || region.state() == Region.State.CLOSED
                || log.ended().isDone()) {
            return;
        }
        Flusher.Frozen frozen = new Flusher.Frozen(
                active,
                firstWrite,
                log.end(),
                histories.save(region.resources().environment().nanoTime()));
        active = region.resources().newMemtable(active.sequence());
        firstWrite = null;
        region.tree().rotate(active);
        flusher.add(frozen);
    }

    /** Sets the write's result, and returns the record to log, or null if the write is a repeat. */
    @Nullable
    LogRecord apply(PendingWrite pending, long nowMillis, long nowNanos) throws IOException {
        if (!region.takesWrites() || log.ended().isDone()) {
            throw Region.notServing(region.id());
        }
        WriteResult first = histories.resultOf(pending.write, nowNanos);
        if (first != null) {
            pending.result = first;
            return null;
        }
        LogRecord record = evaluateAndApply(pending, nowMillis);
        pending.result = record.getResult();
        histories.remember(record, nowNanos);
        if (firstWrite == null) {
            firstWrite = log.end();
            firstWriteNanos = nowNanos;
        }
        lastWriteNanos = nowNanos;
        for (LogRecord.Change change : record.getChangesList()) {
            long deletion = change.hasValue() ? change.getExpiry() : nowMillis;
            earliestDeletionMillis =
                    deletion == 0 ? earliestDeletionMillis : Math.min(earliestDeletionMillis, deletion);
        }
        return record;
    }

    void publish() {
        active.publish();
    }

    /** A memtable can be switched only between batches, so a batch ends once it has filled one. */
    boolean isOverfull() {
        return active.bytes() >= region.config().memtableBytes();
    }

    void flushIfFull() {
        if (!isOverfull() || region.state() == Region.State.CLOSED) {
            return;
        }
        if (active.overwrittenBytes() >= active.bytes() / 2
                && region.config().settings().get(TableSettings.MEMTABLE_COMPACTION)) {
            dropOverwritten();
        }
        if (isOverfull()) {
            rotate();
        }
    }

    /** The pin keeps the memtable's memory from being freed under the write, if the region is abandoned meanwhile. */
    private LogRecord evaluateAndApply(PendingWrite pending, long nowMillis) throws IOException {
        Version version = region.tree().pin();
        try {
            LogRecord record = Evaluation.evaluate(
                    pending.write,
                    region,
                    active.sequence() + 1,
                    nowMillis,
                    key -> pending.read(version, key).valueAt(nowMillis));
            active.apply(record);
            return record;
        } finally {
            version.unpin();
        }
    }

    private void dropOverwritten() {
        Memtable full = active;
        if (full.tryRetain()) {
            active = full.withoutOverwritten();
            // A tree that has closed takes no reference, and then this release frees the copy.
            active.retain();
            region.tree().replaceActive(active);
            active.release();
            full.release();
        }
    }
}
