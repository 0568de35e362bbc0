package io.sinterdb.common.sorted;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Room for one block at a time, which lasts until the buffer's next use. A new array for each block would be most of a
 * server's garbage, and is never in the processor's cache, so every thread keeps a few of these.
 */
public final class BlockBuffer implements AutoCloseable {
    /** A larger block gets an array of its own, so that one huge value does not stay with every thread. */
    public static final int MAX_REUSED_BYTES = 128 << 10;

    private static final int MAX_SPARE = 8;
    private static final ThreadLocal<Deque<BlockBuffer>> SPARE = ThreadLocal.withInitial(ArrayDeque::new);

    private byte[] stored = {};
    private byte[] raw = {};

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

    /** Returns at least {@code length} bytes for a decoded block. */
    public byte[] forRaw(int length) {
        if (length > MAX_REUSED_BYTES) {
            return new byte[length];
        }
        raw = atLeast(length, raw);
        return raw;
    }

    byte[] forStored(int length) {
        if (length > MAX_REUSED_BYTES) {
            return new byte[length];
        }
        stored = atLeast(length, stored);
        return stored;
    }

    private static byte[] atLeast(int length, byte[] array) {
        return array.length >= length ? array : new byte[length + length / 8];
    }
}
