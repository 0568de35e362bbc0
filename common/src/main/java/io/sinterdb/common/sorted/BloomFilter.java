package io.sinterdb.common.sorted;

import com.google.protobuf.CodedInputStream;
import java.io.IOException;
import java.util.Arrays;
import net.jpountz.xxhash.XXHash64;
import net.jpountz.xxhash.XXHashFactory;

/**
 * A Bloom filter that keeps all the bits of a key within one line of 512, so that a test costs one cache miss. The
 * upper half of the key's hash picks the line, and the lower half the bits.
 *
 * <pre>
 * filter := probes:varint  line-count:varint  (word:u64 * 8)*
 * </pre>
 */
final class BloomFilter {
    private static final XXHash64 HASH = XXHashFactory.safeInstance().hash64();
    private static final int LINE_WORDS = 8;
    private static final int LINE_BITS = LINE_WORDS * Long.SIZE;
    private static final int BIT_SHIFT = Integer.SIZE - Integer.numberOfTrailingZeros(LINE_BITS);
    private static final int GOLDEN_RATIO = 0x9e3779b9;
    private static final int MAX_PROBES = 12;

    private final int probes;
    private final long[] words;

    private BloomFilter(int probes, int lines) {
        this.probes = probes;
        this.words = new long[lines * LINE_WORDS];
    }

    static long hash(byte[] key, int length) {
        return HASH.hash(key, 0, length, 0);
    }

    /** A filter of no lines rules nothing out. */
    boolean mayContain(long hash) {
        if (words.length == 0) {
            return true;
        }
        int line = lineOf(hash);
        int mixed = (int) hash;
        for (int i = 0; i < probes; i++, mixed *= GOLDEN_RATIO) {
            int bit = mixed >>> BIT_SHIFT;
            if ((words[line + bit / Long.SIZE] & (1L << bit)) == 0) {
                return false;
            }
        }
        return true;
    }

    long memoryBytes() {
        return (long) words.length * Long.BYTES;
    }

    void writeTo(Bytes out) {
        out.putVarint(probes);
        out.putVarint(words.length / LINE_WORDS);
        for (long word : words) {
            out.putLong(word);
        }
    }

    static BloomFilter readFrom(CodedInputStream in) throws IOException {
        int probes = Math.min(in.readUInt32(), MAX_PROBES);
        BloomFilter filter = new BloomFilter(probes, Metadata.readCount(in, LINE_WORDS * Long.BYTES));
        for (int i = 0; i < filter.words.length; i++) {
            filter.words[i] = in.readFixed64();
        }
        return filter;
    }

    private void add(long hash) {
        int line = lineOf(hash);
        int mixed = (int) hash;
        for (int i = 0; i < probes; i++, mixed *= GOLDEN_RATIO) {
            int bit = mixed >>> BIT_SHIFT;
            words[line + bit / Long.SIZE] |= 1L << bit;
        }
    }

    private int lineOf(long hash) {
        return (int) (((hash >>> Integer.SIZE) * (words.length / LINE_WORDS)) >>> Integer.SIZE) * LINE_WORDS;
    }

    /** Keeps the hashes until their number, and so the filter's size, is known. */
    static final class Builder {
        private final int bitsPerKey;
        private long[] hashes = new long[16];
        private int count;

        Builder(int bitsPerKey) {
            this.bitsPerKey = bitsPerKey;
        }

        void add(byte[] key, int length) {
            if (bitsPerKey > 0) {
                if (count == hashes.length) {
                    hashes = Arrays.copyOf(hashes, count * 2);
                }
                hashes[count++] = hash(key, length);
            }
        }

        BloomFilter build() {
            int probes = Math.max(1, Math.min(MAX_PROBES, bitsPerKey * 5 / 8));
            int lines = Math.toIntExact(((long) count * bitsPerKey + LINE_BITS - 1) / LINE_BITS);
            BloomFilter filter = new BloomFilter(probes, lines);
            for (int i = 0; i < count; i++) {
                filter.add(hashes[i]);
            }
            return filter;
        }
    }
}
