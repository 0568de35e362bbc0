package io.sinterdb.common.sorted;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.UnsafeByteOperations;
import io.sinterdb.common.key.Keys;
import java.util.Arrays;

/**
 * A place in a {@link Block}, for one thread: on an entry, before the first or after the last. Each move returns
 * whether the cursor then stands on an entry, and only then do the accessors mean anything.
 */
public final class BlockCursor {
    private static final byte[] NOTHING = {};

    private byte[] data;
    private int restarts;
    private int entryCount;
    private long baseTime;

    private int ordinal = -1;
    private int position;
    private int shared;
    private int suffixStart;
    private int bodyStart;
    private int entryEnd;

    private byte[] key = NOTHING;
    private int keyLength;
    private long tag;
    private long writeTime;
    private long expiry;
    private int valueStart;

    BlockCursor() {
        data = NOTHING;
    }

    BlockCursor(byte[] data, int length) {
        this();
        reset(data, length);
    }

    /** Moves to before the first entry of another block. */
    void reset(byte[] block, int length) {
        data = block;
        entryCount = Bytes.intAt(block, length - Integer.BYTES);
        baseTime = Bytes.longAt(block, length - Block.TRAILER_BYTES);
        restarts = length - Block.TRAILER_BYTES - restartCount() * Integer.BYTES;
        rewind();
    }

    void rewind() {
        ordinal = -1;
        entryEnd = 0;
    }

    /** Moves to the first entry whose key is at least {@code target}. */
    public boolean seek(byte[] target) {
        standBefore(lastRestartNotAbove(target));
        // Skipped keys are never assembled. Each is below the target, and agrees with it for `matched` bytes.
        int matched = 0;
        while (++ordinal < entryCount) {
            readHeader(entryEnd);
            if (shared > matched) {
                continue;
            }
            int differs = Arrays.mismatch(data, suffixStart, bodyStart, target, shared, target.length);
            boolean reached = differs < 0
                    || shared + differs == target.length
                    || (suffixStart + differs < bodyStart
                            && (data[suffixStart + differs] & 0xff) > (target[shared + differs] & 0xff));
            if (reached) {
                reserveKey();
                System.arraycopy(target, 0, key, 0, shared);
                readEntry();
                return true;
            }
            matched = shared + differs;
        }
        return false;
    }

    /** Moves to the entry that has {@code target} entries before it. */
    public boolean seekTo(int target) {
        if (target < 0) {
            rewind();
            return false;
        }
        if (target >= entryCount) {
            ordinal = entryCount;
            return false;
        }
        if (target < ordinal || target - ordinal > Block.RESTART_INTERVAL) {
            standBefore(target / Block.RESTART_INTERVAL);
        }
        while (ordinal < target) {
            next();
        }
        return true;
    }

    public boolean next() {
        if (ordinal + 1 >= entryCount) {
            ordinal = entryCount;
            return false;
        }
        ordinal++;
        readHeader(entryEnd);
        reserveKey();
        readEntry();
        return true;
    }

    public boolean previous() {
        return seekTo(ordinal - 1);
    }

    /** Returns the number of entries before this one in the block. */
    public int ordinal() {
        return ordinal;
    }

    /** Returns a copy of the key. */
    public byte[] key() {
        return Arrays.copyOf(key, keyLength);
    }

    /** Compares this entry's key with {@code other}. */
    public int compareKey(byte[] other) {
        return Arrays.compareUnsigned(key, 0, keyLength, other, 0, other.length);
    }

    public int compareKey(BlockCursor other) {
        return Arrays.compareUnsigned(key, 0, keyLength, other.key, 0, other.keyLength);
    }

    public long sequence() {
        return tag >>> Block.FLAG_BITS;
    }

    public long writeTime() {
        return writeTime;
    }

    /** Returns the time at which the entry expires, or zero if it never does. */
    public long expiry() {
        return expiry;
    }

    public boolean isTombstone() {
        return (tag & Block.TOMBSTONE) != 0;
    }

    /** Returns the value, which shares the block's memory. */
    public ByteString value() {
        return UnsafeByteOperations.unsafeWrap(data, valueStart, valueLength());
    }

    /** Returns the length of the key and the value together. */
    public int rawBytes() {
        return keyLength + valueLength();
    }

    int entryCount() {
        return entryCount;
    }

    byte[] keyBuffer() {
        return key;
    }

    int keyLength() {
        return keyLength;
    }

    byte[] valueBuffer() {
        return data;
    }

    int valueStart() {
        return valueStart;
    }

    int valueLength() {
        return entryEnd - valueStart;
    }

    /**
     * Walks the whole block from before its first entry and stops on the last, checking all that the other moves take
     * on trust. A length that leads outside the array throws {@link IndexOutOfBoundsException}.
     */
    boolean isWellFormed(byte[] keyBefore) {
        if (entryCount <= 0 || restarts <= 0) {
            return false;
        }
        keyLength = keyBefore.length;
        key = key.length < keyLength ? new byte[keyLength] : key;
        System.arraycopy(keyBefore, 0, key, 0, keyLength);
        while (ordinal + 1 < entryCount) {
            int start = entryEnd;
            readHeader(start);
            boolean fits = suffixStart < bodyStart && bodyStart < entryEnd && entryEnd <= restarts;
            if (!fits || shared + (long) bodyStart - suffixStart > Keys.MAX_KEY_BYTES || !ascends(++ordinal, start)) {
                return false;
            }
            reserveKey();
            readEntry();
            if (valueStart > entryEnd) {
                return false;
            }
        }
        return entryEnd == restarts;
    }

    private boolean ascends(int entry, int start) {
        if (entry % Block.RESTART_INTERVAL == 0) {
            return shared == 0
                    && start == restartOffset(entry / Block.RESTART_INTERVAL)
                    && Arrays.compareUnsigned(data, suffixStart, bodyStart, key, 0, keyLength) > 0;
        }
        return shared == keyLength || (shared < keyLength && (data[suffixStart] & 0xff) > (key[shared] & 0xff));
    }

    private int lastRestartNotAbove(byte[] target) {
        int low = 0;
        int high = restartCount() - 1;
        while (low < high) {
            int middle = (low + high + 1) >>> 1;
            readHeader(restartOffset(middle));
            if (Arrays.compareUnsigned(data, suffixStart, bodyStart, target, 0, target.length) <= 0) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return low;
    }

    private int restartCount() {
        return (entryCount - 1) / Block.RESTART_INTERVAL + 1;
    }

    private int restartOffset(int restart) {
        return Bytes.intAt(data, restarts + restart * Integer.BYTES);
    }

    private void standBefore(int restart) {
        ordinal = restart * Block.RESTART_INTERVAL - 1;
        entryEnd = restartOffset(restart);
    }

    private void readHeader(int start) {
        position = start;
        shared = (int) readVarint();
        int suffixLength = (int) readVarint();
        int bodyLength = (int) readVarint();
        suffixStart = position;
        bodyStart = suffixStart + suffixLength;
        entryEnd = bodyStart + bodyLength;
    }

    private void reserveKey() {
        keyLength = shared + bodyStart - suffixStart;
        if (keyLength > key.length) {
            key = Arrays.copyOf(key, keyLength + 16);
        }
    }

    private void readEntry() {
        System.arraycopy(data, suffixStart, key, shared, bodyStart - suffixStart);
        position = bodyStart;
        tag = readVarint();
        writeTime = baseTime + CodedInputStream.decodeZigZag64(readVarint());
        expiry = (tag & Block.EXPIRES) == 0 ? 0 : writeTime + CodedInputStream.decodeZigZag64(readVarint());
        valueStart = position;
    }

    private long readVarint() {
        int at = position;
        byte next = data[at++];
        long value = next & 0x7f;
        for (int shift = 7; next < 0; shift += 7) {
            next = data[at++];
            value |= (long) (next & 0x7f) << shift;
        }
        position = at;
        return value;
    }
}
