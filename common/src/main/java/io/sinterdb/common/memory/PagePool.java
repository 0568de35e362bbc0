package io.sinterdb.common.memory;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * A server's pages of memory. They are all of one size, so the pool cannot fragment, and they lie outside the heap,
 * so no collection copies them. The pool grows to the most that its users have held at once; they keep the bounds.
 */
public final class PagePool {
    static final int PAGE_SHIFT = 11;
    public static final int PAGE_BYTES = 1 << PAGE_SHIFT;

    private static final int SLAB_SHIFT = 9;
    private static final int PAGES_PER_SLAB = 1 << SLAB_SHIFT;
    private static final int SLAB_BYTES = PAGES_PER_SLAB * PAGE_BYTES;

    private volatile ByteBuffer[] slabs = new ByteBuffer[16];

    @GuardedBy("this")
    private int slabCount;

    @GuardedBy("this")
    private int[] free = new int[0];

    @GuardedBy("this")
    private int freeCount;

    /** The JVM allows as much direct memory as heap, unless told otherwise. The rest of it is for the sockets. */
    @GuardedBy("this")
    private long directSlabs = Runtime.getRuntime().maxMemory() / 8 * 7 / SLAB_BYTES;

    /** The bytes that are taken and not yet given back. */
    public synchronized long usedBytes() {
        return ((long) slabCount * PAGES_PER_SLAB - freeCount) * PAGE_BYTES;
    }

    /** Fills {@code pages[from, to)}. The pages hold whatever their last user left. */
    synchronized void take(int[] pages, int from, int to) {
        for (int i = from; i < to; i++) {
            if (freeCount == 0) {
                addSlab();
            }
            pages[i] = free[--freeCount];
        }
    }

    /** Stacks the pages so that they are next taken in the same order, and neighbours stay neighbours. */
    synchronized void give(int[] pages, int count) {
        for (int i = count - 1; i >= 0; i--) {
            free[freeCount++] = pages[i];
        }
    }

    ByteBuffer slabOf(int page) {
        return slabs[page >>> SLAB_SHIFT];
    }

    static int offsetOf(int page) {
        return (page & (PAGES_PER_SLAB - 1)) << PAGE_SHIFT;
    }

    @GuardedBy("this")
    private void addSlab() {
        ByteBuffer[] grown = slabCount < slabs.length ? slabs : Arrays.copyOf(slabs, 2 * slabCount);
        grown[slabCount++] = allocate();
        slabs = grown;
        int pages = slabCount * PAGES_PER_SLAB;
        if (free.length < pages) {
            free = new int[pages + pages / 4];
        }
        while (freeCount < PAGES_PER_SLAB) {
            free[freeCount] = pages - ++freeCount;
        }
    }

    /** Falls back on the heap, whose exhaustion ends the process. This error would leave a write half applied. */
    @GuardedBy("this")
    private ByteBuffer allocate() {
        try {
            if (directSlabs-- > 0) {
                return ByteBuffer.allocateDirect(SLAB_BYTES);
            }
        } catch (OutOfMemoryError limitReached) {
            directSlabs = 0;
        }
        return ByteBuffer.allocate(SLAB_BYTES);
    }
}
