package io.sinterdb.common.sorted;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * One or more entries in key order, uncompressed and verified. Nobody changes it while it lasts.
 *
 * <pre>
 * block := entry+  restart-offset:u32+  base-time:u64  entry-count:u32
 * entry := shared:varint  suffix-length:varint  body-length:varint  key-suffix  body
 * body  := (sequence * 4 + flags):varint  (write-time - base-time):zigzag  [(expiry - write-time):zigzag]  value
 * </pre>
 *
 * A key is the first {@code shared} bytes of the key before it and then its suffix; {@code shared} is as long as it
 * can be. Every eighth entry is a restart point, which shares nothing.
 */
public final class Block {
    static final int RESTART_INTERVAL = 8;
    static final int TRAILER_BYTES = Long.BYTES + Integer.BYTES;
    static final int TOMBSTONE = 1;
    static final int EXPIRES = 2;
    static final int FLAG_BITS = 2;

    private final byte[] data;
    private final int length;

    private Block(byte[] data, int length) {
        this.data = data;
        this.length = length;
    }

    /** Takes on trust that {@code data} begins with the {@link #bytes} of a verified block. */
    public static Block wrap(byte[] data, int length) {
        return new Block(data, length);
    }

    public int entryCount() {
        return Bytes.intAt(data, length - Integer.BYTES);
    }

    /** Returns the block in memory of its own, to outlast a {@link BlockBuffer}. */
    public Block copy() {
        return new Block(Arrays.copyOf(data, length), length);
    }

    public ByteBuffer bytes() {
        return ByteBuffer.wrap(data, 0, length).asReadOnlyBuffer();
    }

    /** Returns a cursor that stands before the first entry. */
    public BlockCursor cursor() {
        return new BlockCursor(data, length);
    }
}
