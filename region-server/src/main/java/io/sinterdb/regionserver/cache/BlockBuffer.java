package io.sinterdb.regionserver.cache;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Room for a reader's copy of one cached block at a time. A new array for each would be most of a server's garbage, so
 * every thread keeps a few of these.
 */
public final class BlockBuffer implements AutoCloseable {
    private static final int MAX_SPARE = 8;
    private static final ThreadLocal<Deque<BlockBuffer>> SPARE = ThreadLocal.withInitial(ArrayDeque::new);

    private byte[] bytes = {};

    private BlockBuffer() {}

    public static BlockBuffer borrow() {
        BlockBuffer spare = SPARE.get().pollFirst();
        return spare != null ? spare : new BlockBuffer();
    }

    /** Whichever thread has the buffer last closes it, once. */
    @Override
    public void close() {
        Deque<BlockBuffer> spare = SPARE.get();
        if (spare.size() < MAX_SPARE) {
            spare.addFirst(this);
        }
    }

    byte[] withRoomFor(int length) {
        if (bytes.length < length) {
            bytes = new byte[length + length / 8];
        }
        return bytes;
    }
}
