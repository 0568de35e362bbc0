package io.sinterdb.regionserver.memtable;

import com.google.protobuf.ByteString;
import io.sinterdb.common.memory.Arena;
import io.sinterdb.common.memory.PagePool;
import org.jspecify.annotations.Nullable;

/**
 * A memtable's versions, in the order of their writes. A cell never changes, and links to its key's previous one.
 *
 * <pre>
 * cell := sequence:8  write-time:8  expiry:8  older:4  value-length:4  value, padded to whole words
 * </pre>
 */
final class Cells {
    static final int NONE = -1;
    static final int HEADER_BYTES = 32;

    private static final int WRITE_TIME = 8;
    private static final int EXPIRY = 16;
    private static final int OLDER = 24;
    private static final int LENGTH = 28;
    private static final int TOMBSTONE = -1;

    private final Arena arena;

    Cells(PagePool pool) {
        arena = new Arena(pool);
    }

    /**
     * Returns the new cell.
     *
     * @param expiry zero for never
     * @param value null for a tombstone
     */
    int add(long sequence, long writeTime, long expiry, @Nullable ByteString value, int older) {
        int length = value == null ? TOMBSTONE : value.size();
        long address = arena.extend(bytesFor(length));
        arena.putLong(address, sequence);
        arena.putLong(address + WRITE_TIME, writeTime);
        arena.putLong(address + EXPIRY, expiry);
        arena.putInt(address + OLDER, older);
        arena.putInt(address + LENGTH, length);
        if (value != null) {
            arena.write(address + HEADER_BYTES, value.asReadOnlyByteBuffer(), length);
        }
        return Math.toIntExact(address / Long.BYTES);
    }

    /** Returns the newest version, from {@code cell} back, that is at or below {@code sequence}. */
    int asOf(int cell, long sequence) {
        while (cell != NONE && sequence(cell) > sequence) {
            cell = arena.getInt(address(cell) + OLDER);
        }
        return cell;
    }

    long sequence(int cell) {
        return arena.getLong(address(cell));
    }

    long writeTime(int cell) {
        return arena.getLong(address(cell) + WRITE_TIME);
    }

    long expiry(int cell) {
        return arena.getLong(address(cell) + EXPIRY);
    }

    /** Returns a copy, or null for a tombstone. */
    byte @Nullable [] value(int cell) {
        int length = arena.getInt(address(cell) + LENGTH);
        return length == TOMBSTONE ? null : arena.read(address(cell) + HEADER_BYTES, length);
    }

    int bytesOf(int cell) {
        return bytesFor(arena.getInt(address(cell) + LENGTH));
    }

    long bytes() {
        return arena.size();
    }

    void free() {
        arena.free();
    }

    private static int bytesFor(int length) {
        return HEADER_BYTES + (length + Long.BYTES - 1) / Long.BYTES * Long.BYTES;
    }

    private static long address(int cell) {
        return (long) cell * Long.BYTES;
    }
}
