package io.sinterdb.regionserver.cache;

import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;

/**
 * A mark for each entry of a block that was read, and their {@link Heat} between them.
 *
 * <p>Marks, not key ranges, say what is hot: one block of a sparse file spans many blocks of a compaction's output, and
 * most of those were never read.
 */
final class ReadMarks {
    private final AtomicLongArray words;
    private final Heat heat;

    ReadMarks(int entries, Heat heat) {
        this.heat = heat;
        words = new AtomicLongArray((entries + Long.SIZE - 1) / Long.SIZE);
    }

    Heat heat() {
        return heat;
    }

    void add(int ordinal) {
        set(ordinal / Long.SIZE, 1L << ordinal);
    }

    void addAll(List<Long> others) {
        for (int word = 0; word < Math.min(others.size(), words.length()); word++) {
            set(word, others.get(word));
        }
    }

    boolean contains(int ordinal) {
        return (words.get(ordinal / Long.SIZE) & (1L << ordinal)) != 0;
    }

    int count() {
        int count = 0;
        for (int word = 0; word < words.length(); word++) {
            count += Long.bitCount(words.get(word));
        }
        return count;
    }

    List<Long> toList() {
        return IntStream.range(0, words.length()).mapToObj(words::get).toList();
    }

    int bytes() {
        return words.length() * Long.BYTES;
    }

    /** Looks before it writes, so that a hot block's cache line stays shared between cores. */
    private void set(int word, long bits) {
        if ((words.get(word) & bits) != bits) {
            words.accumulateAndGet(word, bits, (old, added) -> old | added);
        }
    }
}
