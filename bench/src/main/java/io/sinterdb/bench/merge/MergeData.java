package io.sinterdb.bench.merge;

import io.sinterdb.proto.internal.Compression;
import java.util.SplittableRandom;

/**
 * What both engines merge: distinct decimal keys dealt at random into overlapping files, so that no block can be
 * copied through, and values that compress to about half.
 */
record MergeData(long entries, int valueBytes, Compression codec) {
    static final int FILES = 8;
    static final int KEY_BYTES = 24;
    static final int BLOCK_BYTES = 16 << 10;
    static final int BLOOM_BITS_PER_KEY = 10;
    static final long TARGET_FILE_BYTES = 64 << 20;

    private static final int MAX_KEY_GAP = 1 << 20;

    /** Takes an entry, whose arrays are reused. */
    interface Sink {
        void put(byte[] key, byte[] value) throws Exception;
    }

    double rawMegabytes() {
        return (double) entries * (KEY_BYTES + valueBytes) / 1e6;
    }

    /** Gives one file's entries, in key order. */
    void generate(int file, Sink sink) throws Exception {
        SplittableRandom dealer = new SplittableRandom(FILES);
        SplittableRandom noise = new SplittableRandom(file);
        byte[] key = new byte[KEY_BYTES];
        byte[] value = new byte[valueBytes];
        long number = 0;
        for (long entry = 0; entry < entries; entry++) {
            number += dealer.nextInt(1, MAX_KEY_GAP);
            if (dealer.nextInt(FILES) == file) {
                long digits = number;
                for (int i = KEY_BYTES - 1; i >= 0; i--, digits /= 10) {
                    key[i] = (byte) ('0' + digits % 10);
                }
                noise.nextBytes(value);
                System.arraycopy(value, 0, value, valueBytes - valueBytes / 2, valueBytes / 2);
                sink.put(key, value);
            }
        }
    }
}
