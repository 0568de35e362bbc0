package io.sinterdb.regionserver.cache;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.sinterdb.common.memory.Arena;
import io.sinterdb.common.memory.PagePool;
import io.sinterdb.common.sorted.Block;
import io.sinterdb.common.sorted.BlockBuffer;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A block as the cache keeps it: its whole pages in the pool, and the few bytes left over on the heap, so that no room
 * is lost to rounding. Readers work on copies, so it can be freed the moment it is evicted.
 */
public final class CachedBlock {
    /** A larger block stays on the heap and is read in place, since copying it would cost more than the read. */
    private static final int MAX_PAGED_BYTES = BlockBuffer.MAX_REUSED_BYTES;

    /** This object and its parts, and Caffeine's entry. */
    private static final int OVERHEAD_BYTES = 256;

    private final Arena pages;
    private final int pagedBytes;
    private final byte[] rest;
    private final ReadMarks marks;

    private final Shelf shelf;
    private final int index;
    private volatile BlockCache.Seat seat;
    private volatile boolean weightless;

    @GuardedBy("this")
    private boolean seatingClaimed;

    CachedBlock(PagePool pool, Block block, ReadMarks marks, Shelf shelf, int index) {
        this.shelf = shelf;
        this.index = index;
        this.seat = ownSeat();
        ByteBuffer bytes = block.bytes();
        int length = bytes.remaining();
        pagedBytes = length > MAX_PAGED_BYTES ? 0 : length - length % PagePool.PAGE_BYTES;
        pages = new Arena(pool);
        pages.write(pages.extend(pagedBytes), bytes, pagedBytes);
        rest = new byte[length - pagedBytes];
        bytes.get(pagedBytes, rest);
        this.marks = marks;
    }

    /** Returns the block, which lasts until the buffer's next use, or null if it has just been evicted. */
    @Nullable
    MarkedBlock open(BlockBuffer buffer) {
        if (pagedBytes == 0) {
            return new MarkedBlock(Block.wrap(rest, rest.length), marks, false);
        }
        int length = pagedBytes + rest.length;
        byte[] copy = buffer.forRaw(length);
        System.arraycopy(rest, 0, copy, pagedBytes, rest.length);
        return pages.tryRead(copy, pagedBytes) ? new MarkedBlock(Block.wrap(copy, length), marks, true) : null;
    }

    ReadMarks marks() {
        return marks;
    }

    BlockCache.Seat seat() {
        return seat;
    }

    /** Of all who shelved this block, tells the first to seat it. */
    synchronized boolean claimSeating() {
        boolean first = !seatingClaimed;
        seatingClaimed = true;
        return first;
    }

    void moveTo(BlockCache.Seat other) {
        seat = other;
    }

    BlockCache.Seat ownSeat() {
        return new BlockCache.Seat(shelf.file(), index);
    }

    /** About how many reads have lately found a key here. */
    int uses() {
        return Math.max(1, marks.heat().get());
    }

    public int weight() {
        return OVERHEAD_BYTES + pagedBytes + rest.length + marks.bytes();
    }

    boolean isWeightless() {
        return weightless;
    }

    void setWeightless(boolean weightless) {
        this.weightless = weightless;
    }

    void free() {
        shelf.remove(index, this);
        pages.free();
    }
}
