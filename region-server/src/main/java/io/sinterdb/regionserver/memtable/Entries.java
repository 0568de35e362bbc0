package io.sinterdb.regionserver.memtable;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import org.jspecify.annotations.Nullable;

/**
 * A place among a memtable's keys as of one sequence number, for one thread. Each move returns whether it then stands
 * on an entry, and only then do the accessors mean anything.
 */
public final class Entries {
    private final SkipList keys;
    private final Cells cells;
    private final long visibleSequence;
    private int node;
    private int cell;

    Entries(SkipList keys, Cells cells, long visibleSequence) {
        this.keys = keys;
        this.cells = cells;
        this.visibleSequence = visibleSequence;
    }

    /** Moves to this very key. */
    public boolean find(byte[] key) {
        return standOn(keys.find(key));
    }

    /** Moves to the first key that is at least {@code start}. */
    public boolean seek(byte[] start) {
        return forwardFrom(keys.ceiling(start));
    }

    /** Moves to the last key below {@code end}, which is open if empty. */
    public boolean seekBelow(byte[] end) {
        int candidate = end.length == 0 ? keys.last() : keys.lower(end);
        while (candidate != SkipList.NONE && !standOn(candidate)) {
            candidate = keys.lower(keys.key(candidate));
        }
        return candidate != SkipList.NONE;
    }

    /** Moves on or, if it has not moved yet, to the first key. */
    public boolean next() {
        return forwardFrom(keys.next(node));
    }

    /** Returns a copy. */
    public byte[] key() {
        return keys.key(node);
    }

    public long sequence() {
        return cells.sequence(cell);
    }

    /** Zero for never. */
    public long expiry() {
        return cells.expiry(cell);
    }

    /** Returns a copy, or null for a tombstone. */
    public @Nullable ByteString value() {
        byte[] value = valueBytes();
        return value == null ? null : UnsafeByteOperations.unsafeWrap(value);
    }

    public void markRead() {
        keys.markRead(node);
    }

    boolean wasRead() {
        return keys.wasRead(node);
    }

    long writeTime() {
        return cells.writeTime(cell);
    }

    byte @Nullable [] valueBytes() {
        return cells.value(cell);
    }

    private boolean forwardFrom(int candidate) {
        while (candidate != SkipList.NONE && !standOn(candidate)) {
            candidate = keys.next(candidate);
        }
        return candidate != SkipList.NONE;
    }

    /** Returns false for a key that was first written after the view. */
    private boolean standOn(int candidate) {
        node = candidate;
        cell = node == SkipList.NONE ? Cells.NONE : cells.asOf(keys.cell(node), visibleSequence);
        return cell != Cells.NONE;
    }
}
