package io.sinterdb.regionserver.cache;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.sorted.Block;
import io.sinterdb.common.sorted.BlockCursor;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * A block, with a mark for each entry that was read.
 *
 * <p>Marks, not key ranges, say what is hot: one block of a sparse file spans many blocks of a compaction's output,
 * and most of those were never read.
 */
public final class CachedBlock {
    private static final int OVERHEAD_BYTES = 160;

    private final Block block;
    private final AtomicLongArray marks;

    CachedBlock(Block block) {
        this.block = block;
        this.marks = new AtomicLongArray((block.entryCount() + Long.SIZE - 1) / Long.SIZE);
    }

    public BlockCursor cursor() {
        return block.cursor();
    }

    public int entryCount() {
        return block.entryCount();
    }

    public void markRead(int ordinal) {
        mark(ordinal / Long.SIZE, 1L << ordinal);
    }

    /** Gives each marked key in {@code range}. */
    void forEachReadKey(KeyRange range, Consumer<byte[]> action) {
        BlockCursor cursor = block.cursor();
        for (boolean more = readCount() > 0 && cursor.seek(range.start()); more; more = cursor.next()) {
            if ((marks.get(cursor.ordinal() / Long.SIZE) & (1L << cursor.ordinal())) != 0) {
                byte[] key = cursor.key();
                if (!range.endsAfter(key)) {
                    return;
                }
                action.accept(key);
            }
        }
    }

    int readCount() {
        int count = 0;
        for (int word = 0; word < marks.length(); word++) {
            count += Long.bitCount(marks.get(word));
        }
        return count;
    }

    List<Long> marks() {
        return IntStream.range(0, marks.length()).mapToObj(marks::get).toList();
    }

    void addMarks(List<Long> words) {
        for (int word = 0; word < Math.min(words.size(), marks.length()); word++) {
            mark(word, words.get(word));
        }
    }

    int weight() {
        return OVERHEAD_BYTES + block.memoryBytes() + marks.length() * Long.BYTES;
    }

    /** Looks before it writes, so that a hot block's cache line stays shared between cores. */
    private void mark(int word, long bits) {
        if ((marks.get(word) & bits) != bits) {
            marks.accumulateAndGet(word, bits, (old, added) -> old | added);
        }
    }
}
