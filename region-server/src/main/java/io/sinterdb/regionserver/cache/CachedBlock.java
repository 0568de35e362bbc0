package io.sinterdb.regionserver.cache;

import io.sinterdb.common.sorted.Block;
import io.sinterdb.regionserver.memory.Arena;
import io.sinterdb.regionserver.memory.PagePool;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A block as the cache keeps it: its whole pages in the pool, and the few bytes left over on the heap, so that no room
 * is lost to rounding. Readers work on copies, so it can be freed the moment it is evicted.
 */
public final class CachedBlock {
    /** A larger block stays on the heap and is read in place, since copying it would cost more than the read. */
    private static final int MAX_PAGED_BYTES = 128 << 10;

    /** This object and its parts, and Caffeine's entry. */
    private static final int OVERHEAD_BYTES = 256;

    private final Arena pages;
    private final int pagedBytes;
    private final byte[] rest;
    private final ReadMarks marks;
    private final Heat heat = new Heat();

    private final Shelf shelf;
    private final int index;
    private volatile BlockCache.Seat seat;

    CachedBlock(PagePool pool, MarkedBlock block, Shelf shelf, int index, BlockCache.Seat seat) {
        this.shelf = shelf;
        this.index = index;
        this.seat = seat;
        ByteBuffer bytes = block.block().bytes();
        int length = bytes.remaining();
        pagedBytes = length > MAX_PAGED_BYTES ? 0 : length - length % PagePool.PAGE_BYTES;
        pages = new Arena(pool);
        pages.write(pages.extend(pagedBytes), bytes, pagedBytes);
        rest = new byte[length - pagedBytes];
        bytes.get(pagedBytes, rest);
        marks = block.marks();
    }

    /** Returns the block, which lasts until the buffer's next use, or null if it has just been evicted. */
    @Nullable
    MarkedBlock open(BlockBuffer buffer) {
        if (pagedBytes == 0) {
            return new MarkedBlock(Block.wrap(rest, rest.length), marks, false);
        }
        int length = pagedBytes + rest.length;
        byte[] copy = buffer.withRoomFor(length);
        System.arraycopy(rest, 0, copy, pagedBytes, rest.length);
        return pages.tryRead(copy, pagedBytes) ? new MarkedBlock(Block.wrap(copy, length), marks, true) : null;
    }

    ReadMarks marks() {
        return marks;
    }

    BlockCache.Seat seat() {
        return seat;
    }

    void moveTo(BlockCache.Seat other) {
        seat = other;
    }

    Heat heat() {
        return heat;
    }

    int weight() {
        return OVERHEAD_BYTES + pagedBytes + rest.length + marks.bytes();
    }

    void free() {
        shelf.remove(index, this);
        pages.free();
    }
}
