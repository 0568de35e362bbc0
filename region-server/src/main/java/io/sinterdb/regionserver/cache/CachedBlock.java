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
final class CachedBlock {
    /** A larger block stays on the heap and is read in place, since copying it would cost more than the read. */
    private static final int MAX_PAGED_BYTES = 128 << 10;

    /** This object and its parts, and Caffeine's entry. */
    private static final int OVERHEAD_BYTES = 240;

    private static final ThreadLocal<byte[]> LENT = ThreadLocal.withInitial(() -> new byte[MAX_PAGED_BYTES]);

    private final Arena pages;
    private final int pagedBytes;
    private final byte[] rest;
    private final ReadMarks marks;

    CachedBlock(PagePool pool, MarkedBlock block) {
        ByteBuffer bytes = block.block().bytes();
        int length = bytes.remaining();
        pagedBytes = length > MAX_PAGED_BYTES ? 0 : length - length % PagePool.PAGE_BYTES;
        pages = new Arena(pool);
        pages.write(pages.extend(pagedBytes), bytes, pagedBytes);
        rest = new byte[length - pagedBytes];
        bytes.get(pagedBytes, rest);
        marks = block.marks();
    }

    /** Returns the block, or null if it has just been evicted. */
    @Nullable
    MarkedBlock open(Hold hold) {
        if (pagedBytes == 0) {
            return new MarkedBlock(Block.wrap(rest, rest.length), marks, false);
        }
        int length = pagedBytes + rest.length;
        byte[] copy = hold == Hold.BRIEFLY ? LENT.get() : new byte[length];
        System.arraycopy(rest, 0, copy, pagedBytes, rest.length);
        return pages.tryRead(copy, pagedBytes)
                ? new MarkedBlock(Block.wrap(copy, length), marks, hold == Hold.BRIEFLY)
                : null;
    }

    ReadMarks marks() {
        return marks;
    }

    int weight() {
        return OVERHEAD_BYTES + pagedBytes + rest.length + marks.bytes();
    }

    void free() {
        pages.free();
    }
}
