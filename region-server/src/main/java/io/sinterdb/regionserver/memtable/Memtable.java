package io.sinterdb.regionserver.memtable;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.sorted.RangeTombstone;
import io.sinterdb.common.sorted.RangeTombstones;
import io.sinterdb.common.sorted.SortedFileWriter;
import io.sinterdb.proto.internal.LogRecord;
import java.io.IOException;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * A sorted map of recent writes, with one writer and any number of readers.
 *
 * <p>A write is applied before it is logged, so that later writes in its batch can depend on it, and published
 * afterwards. Readers see only what is published.
 */
public final class Memtable {
    // What the JVM spends on a key, and on a version, beyond their bytes.
    private static final int KEY_OVERHEAD = 72;
    private static final int CELL_OVERHEAD = 88;

    private final ConcurrentSkipListMap<byte[], Slot> slots = new ConcurrentSkipListMap<>(Keys.ORDER);
    private final MemtableBudget budget;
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

    /** Starts empty, above {@code sequence}. */
    public Memtable(MemtableBudget budget, long sequence) {
        this.budget = budget;
        this.sequence = sequence;
        this.published = new View(slots, sequence, rangeTombstones);
    }

    /** The memtable as of one sequence number. Cells above it are in the map, but not in the view. */
    public record View(NavigableMap<byte[], Slot> slots, long sequence, RangeTombstones rangeTombstones) {}

    public View published() {
        return published;
    }

    /** The writer's view, which includes what is not yet logged. */
    public View applied() {
        return new View(slots, sequence, rangeTombstones);
    }

    public void publish() {
        published = applied();
    }

    public void apply(LogRecord record) {
        sequence = record.getSequence();
        // A failed condition changes nothing, but holds the log until a flush saves its result.
        long added = record.getChangesCount() == 0 ? CELL_OVERHEAD : 0;
        for (LogRecord.Change change : record.getChangesList()) {
            byte[] key = change.getKey().toByteArray();
            if (!change.hasValue() && firstDeletionMillis == 0) {
                firstDeletionMillis = record.getTime();
            }
            if (change.hasRangeEnd()) {
                added += deleteRange(new KeyRange(key, change.getRangeEnd().toByteArray()), record.getTime());
            } else {
                ByteString value = change.hasValue() ? change.getValue() : null;
                added += add(key, new Cell(sequence, record.getTime(), change.getExpiry(), value, null));
            }
        }
        grow(added);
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
        Memtable copy = new Memtable(budget, sequence);
        slots.forEach((key, slot) -> {
            Cell cell = slot.newest();
            Slot kept = new Slot(new Cell(cell.sequence(), cell.writeTime(), cell.expiry(), cell.value(), null));
            if (slot.wasRead()) {
                kept.markRead();
            }
            copy.slots.put(key, kept);
        });
        copy.rangeTombstones = rangeTombstones;
        copy.deletions = deletions;
        copy.firstDeletionMillis = firstDeletionMillis;
        copy.grow(bytes() - overwrittenBytes);
        copy.publish();
        return copy;
    }

    /** Writes the newest version of each key that no range tombstone here hides. Returns whether there was any. */
    public boolean writeTo(SortedFileWriter file) throws IOException {
        RangeTombstones hiding = published.rangeTombstones();
        for (RangeTombstone tombstone : hiding.fragments()) {
            file.add(tombstone);
        }
        for (Map.Entry<byte[], Slot> entry : slots.entrySet()) {
            Cell cell = entry.getValue().newest();
            if (cell.sequence() > hiding.coveringSequence(entry.getKey())) {
                ByteString value = cell.value();
                file.add(
                        entry.getKey(),
                        cell.sequence(),
                        cell.writeTime(),
                        cell.expiry(),
                        value == null ? null : value.toByteArray());
            }
        }
        return !slots.isEmpty() || !hiding.isEmpty();
    }

    public void forEachReadKey(KeyRange range, Consumer<byte[]> action) {
        within(slots, range).forEach((key, slot) -> {
            if (slot.wasRead()) {
                action.accept(key);
            }
        });
    }

    public static NavigableMap<byte[], Slot> within(NavigableMap<byte[], Slot> slots, KeyRange range) {
        return range.end().length == 0
                ? slots.tailMap(range.start(), true)
                : slots.subMap(range.start(), true, range.end(), false);
    }

    /** Declares that no write follows. */
    public void freeze() {
        if (frozen.compareAndSet(false, true)) {
            budget.onFrozen(bytes());
        }
    }

    public void retain() {
        references.incrementAndGet();
    }

    /** The last release gives the memory back to the budget. */
    public void release() {
        if (references.decrementAndGet() == 0) {
            freeze();
            budget.onFreed(bytes());
        }
    }

    private long add(byte[] key, Cell cell) {
        deletions += (cell.value() == null || cell.expiry() != 0) ? 1 : 0;
        Slot slot = slots.putIfAbsent(key, new Slot(cell));
        if (slot == null) {
            return KEY_OVERHEAD + key.length + bytesOf(cell);
        }
        overwrittenBytes += bytesOf(slot.newest());
        slot.push(cell);
        return bytesOf(cell);
    }

    /** Each range delete copies those before it. Charging for that flushes before the copying grows slow. */
    private long deleteRange(KeyRange range, long time) {
        rangeTombstones = rangeTombstones.with(new RangeTombstone(range, sequence, time));
        return KEY_OVERHEAD
                + CELL_OVERHEAD
                + range.start().length
                + range.end().length
                + 8L * rangeTombstones.fragments().size();
    }

    private void grow(long added) {
        bytes.addAndGet(added);
        budget.onGrown(added);
    }

    private static long bytesOf(Cell cell) {
        ByteString value = cell.value();
        return CELL_OVERHEAD + (value == null ? 0L : value.size());
    }
}
