package io.sinterdb.regionserver.memtable;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.memory.PagePool;
import io.sinterdb.common.sorted.RangeTombstone;
import io.sinterdb.common.sorted.RangeTombstones;
import io.sinterdb.common.sorted.SortedFileWriter;
import io.sinterdb.proto.internal.LogRecord;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A sorted map of recent writes, with one writer and any number of readers.
 *
 * <p>A write is applied before it is logged, so that later writes in its batch can depend on it, and published
 * afterwards. Readers see only what is published.
 *
 * <p>The last {@link #release} gives its pages to others. So whoever reads or writes entries must hold a reference, or
 * a pin on a version that does.
 */
public final class Memtable {
    /** What the heap spends on a range tombstone beyond its bounds. */
    private static final int RANGE_OVERHEAD = 160;

    private final PagePool pool;
    private final MemtableBudget budget;
    private final long salt;
    private final SkipList keys;
    private final Cells cells;
    private final AtomicInteger references = new AtomicInteger();
    private final AtomicBoolean frozen = new AtomicBoolean();
    private final AtomicLong bytes = new AtomicLong();
    private volatile View published;

    // The writer's alone.
    private long sequence;
    private RangeTombstones rangeTombstones = RangeTombstones.NONE;
    private long overwrittenBytes;
    private long deletions;
    private long firstDeletionMillis;

    /** Starts empty, above {@code sequence}. It holds no pages until it is written to. The salt should be random. */
    public Memtable(PagePool pool, MemtableBudget budget, long sequence, long salt) {
        this.salt = salt;
        this.pool = pool;
        this.budget = budget;
        this.keys = new SkipList(pool, salt);
        this.cells = new Cells(pool);
        this.sequence = sequence;
        this.published = new View(this, sequence, rangeTombstones);
    }

    /** The memtable as of one sequence number. */
    public record View(Memtable memtable, long sequence, RangeTombstones rangeTombstones) {
        public Entries entries() {
            return new Entries(memtable.keys, memtable.cells, sequence);
        }
    }

    public View published() {
        return published;
    }

    /** The writer's view, which includes what is not yet logged. */
    public View applied() {
        return new View(this, sequence, rangeTombstones);
    }

    public void publish() {
        published = applied();
    }

    public void apply(LogRecord record) {
        sequence = record.getSequence();
        long before = entryBytes();
        // A failed condition changes nothing, but holds the log until a flush saves its result.
        long other = record.getChangesCount() == 0 ? Cells.HEADER_BYTES : 0;
        for (LogRecord.Change change : record.getChangesList()) {
            byte[] key = change.getKey().toByteArray();
            if (!change.hasValue() && firstDeletionMillis == 0) {
                firstDeletionMillis = record.getTime();
            }
            if (change.hasRangeEnd()) {
                other += deleteRange(new KeyRange(key, change.getRangeEnd().toByteArray()), record.getTime());
            } else {
                deletions += (!change.hasValue() || change.getExpiry() != 0) ? 1 : 0;
                add(key, sequence, record.getTime(), change.getExpiry(), change.hasValue() ? change.getValue() : null);
            }
        }
        grow(entryBytes() - before + other);
    }

    public long sequence() {
        return sequence;
    }

    public long bytes() {
        return bytes.get();
    }

    public long overwrittenBytes() {
        return overwrittenBytes;
    }

    /** Point tombstones, and values that will expire. */
    public long deletions() {
        return deletions;
    }

    /** The time of the first delete, even if its key has been written again since. Zero if there was none. */
    public long firstDeletionMillis() {
        return firstDeletionMillis;
    }

    /** Copies the newest version of each key. Scans that need the older ones keep this memtable. */
    public Memtable withoutOverwritten() {
        Memtable copy = new Memtable(pool, budget, sequence, salt);
        for (Entries entry = applied().entries(); entry.next(); ) {
            int node = copy.add(entry.key(), entry.sequence(), entry.writeTime(), entry.expiry(), entry.value());
            if (entry.wasRead()) {
                copy.keys.markRead(node);
            }
        }
        copy.rangeTombstones = rangeTombstones;
        copy.deletions = deletions;
        copy.firstDeletionMillis = firstDeletionMillis;
        copy.grow(bytes() - entryBytes() + copy.entryBytes());
        copy.publish();
        return copy;
    }

    /** Writes the newest version of each key that no range tombstone here hides. Returns whether there was any. */
    public boolean writeTo(SortedFileWriter file) throws IOException {
        RangeTombstones hiding = published.rangeTombstones();
        for (RangeTombstone tombstone : hiding.fragments()) {
            file.add(tombstone);
        }
        for (Entries entry = published.entries(); entry.next(); ) {
            byte[] key = entry.key();
            if (entry.sequence() > hiding.coveringSequence(key)) {
                file.add(key, entry.sequence(), entry.writeTime(), entry.expiry(), entry.valueBytes());
            }
        }
        return published.entries().next() || !hiding.isEmpty();
    }

    public void forEachReadKey(KeyRange range, Consumer<byte[]> action) {
        int end = range.end().length == 0 ? SkipList.NONE : keys.ceiling(range.end());
        for (int node = keys.ceiling(range.start()); node != end && node != SkipList.NONE; node = keys.next(node)) {
            if (keys.wasRead(node)) {
                action.accept(keys.key(node));
            }
        }
    }

    /** Declares that no write follows. */
    public void freeze() {
        if (frozen.compareAndSet(false, true)) {
            budget.onFrozen(bytes());
        }
    }

    /** For the memtable's maker, or for one who knows of a reference that outlasts this call. */
    public void retain() {
        references.incrementAndGet();
    }

    /** Takes a reference, unless the last has been released. */
    public boolean tryRetain() {
        return references.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    }

    public void release() {
        if (references.decrementAndGet() == 0) {
            freeze();
            keys.free();
            cells.free();
            budget.onFreed(bytes());
        }
    }

    private int add(byte[] key, long sequence, long writeTime, long expiry, @Nullable ByteString value) {
        int node = keys.insert(key);
        int older = keys.cell(node);
        overwrittenBytes += older == Cells.NONE ? 0 : cells.bytesOf(older);
        keys.setCell(node, cells.add(sequence, writeTime, expiry, value, older));
        return node;
    }

    /** Each range delete copies those before it. Charging for that flushes before the copying grows slow. */
    private long deleteRange(KeyRange range, long time) {
        rangeTombstones = rangeTombstones.with(new RangeTombstone(range, sequence, time));
        return RANGE_OVERHEAD
                + range.start().length
                + range.end().length
                + 8L * rangeTombstones.fragments().size();
    }

    private long entryBytes() {
        return keys.bytes() + cells.bytes();
    }

    private void grow(long added) {
        bytes.addAndGet(added);
        budget.onGrown(added);
    }
}
