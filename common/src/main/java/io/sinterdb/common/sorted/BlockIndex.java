package io.sinterdb.common.sorted;

import com.google.protobuf.CodedInputStream;
import java.io.IOException;
import java.util.Arrays;

/**
 * Each block's last key, place and size, in four flat arrays. Blocks follow one another from the file's start.
 *
 * <pre>
 * index := block-count:varint  (stored-length:varint  raw-length:varint  key-length:varint  last-key)*
 * </pre>
 */
final class BlockIndex {
    /** Above any block: a full one of the largest size, and then the largest entry. */
    private static final int MAX_BLOCK_BYTES = 32 << 20;

    private final byte[] keys;
    private final int[] keyOffsets;
    private final long[] positions;
    private final int[] rawLengths;

    private BlockIndex(byte[] keys, int[] keyOffsets, long[] positions, int[] rawLengths) {
        this.keys = keys;
        this.keyOffsets = keyOffsets;
        this.positions = positions;
        this.rawLengths = rawLengths;
    }

    static BlockIndex readFrom(CodedInputStream in) throws IOException {
        int count = Metadata.readCount(in, 4);
        Bytes keys = new Bytes();
        int[] keyOffsets = new int[count + 1];
        long[] positions = new long[count + 1];
        int[] rawLengths = new int[count];
        byte[] previous = {};
        for (int block = 0; block < count; block++) {
            positions[block + 1] = positions[block] + readLength(in);
            rawLengths[block] = readLength(in);
            byte[] key = in.readByteArray();
            if (Arrays.compareUnsigned(previous, key) >= 0) {
                throw new IOException("the keys of the index are out of order");
            }
            keys.put(key, 0, key.length);
            keyOffsets[block + 1] = keys.length();
            previous = key;
        }
        return new BlockIndex(keys.toArray(), keyOffsets, positions, rawLengths);
    }

    private static int readLength(CodedInputStream in) throws IOException {
        int length = in.readUInt32();
        if (length <= Block.TRAILER_BYTES || length > MAX_BLOCK_BYTES) {
            throw new IOException("no block is " + length + " bytes long");
        }
        return length;
    }

    int blockCount() {
        return rawLengths.length;
    }

    int find(byte[] key) {
        int low = 0;
        int high = rawLengths.length;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (compareLastKey(middle, key) < 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    int compareLastKey(int block, byte[] key) {
        return Arrays.compareUnsigned(keys, keyOffsets[block], keyOffsets[block + 1], key, 0, key.length);
    }

    byte[] lastKey(int block) {
        return Arrays.copyOfRange(keys, keyOffsets[block], keyOffsets[block + 1]);
    }

    /** Returns where a block starts or, given the count, where the last one ends. */
    long position(int block) {
        return positions[block];
    }

    int storedLength(int from, int to) {
        return Math.toIntExact(positions[to] - positions[from]);
    }

    int rawLength(int block) {
        return rawLengths[block];
    }

    long memoryBytes() {
        return keys.length + (long) blockCount() * (Long.BYTES + 2 * Integer.BYTES);
    }

    /** Encodes an index as its blocks are written. */
    static final class Builder {
        private final Bytes entries = new Bytes();
        private int count;

        void add(Bytes lastKey, int storedLength, int rawLength) {
            entries.putVarint(storedLength);
            entries.putVarint(rawLength);
            entries.putVarint(lastKey.length());
            entries.put(lastKey.array(), 0, lastKey.length());
            count++;
        }

        int blockCount() {
            return count;
        }

        void writeTo(Bytes out) {
            out.putVarint(count);
            out.put(entries.array(), 0, entries.length());
        }
    }
}
