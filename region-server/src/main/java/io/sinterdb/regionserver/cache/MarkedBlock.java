package io.sinterdb.regionserver.cache;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.sorted.Block;
import io.sinterdb.common.sorted.BlockBuffer;
import io.sinterdb.common.sorted.BlockCursor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A block in one reader's hands, with the marks that it shares with the cache's copy. */
public final class MarkedBlock {
    private final Block block;
    private final ReadMarks marks;
    private final boolean lent;
    private boolean used;

    /** A block is {@code lent} if it lies in a {@link BlockBuffer}. */
    MarkedBlock(Block block, ReadMarks marks, boolean lent) {
        this.block = block;
        this.marks = marks;
        this.lent = lent;
    }

    public BlockCursor cursor() {
        return block.cursor();
    }

    public int entryCount() {
        return block.entryCount();
    }

    /** Returns the value of one of this block's entries, to keep, or null for a tombstone. */
    public @Nullable ByteString valueOf(BlockCursor entry) {
        if (entry.isTombstone()) {
            return null;
        }
        return lent ? UnsafeByteOperations.unsafeWrap(entry.value().toByteArray()) : entry.value();
    }

    public void markRead(int ordinal) {
        marks.add(ordinal);
        if (!used) {
            used = true;
            marks.heat().add(1);
        }
    }

    /** Gives each marked key in {@code range}. */
    void forEachReadKey(KeyRange range, Consumer<byte[]> action) {
        BlockCursor cursor = block.cursor();
        for (boolean more = cursor.seek(range.start()); more; more = cursor.next()) {
            if (marks.contains(cursor.ordinal())) {
                byte[] key = cursor.key();
                if (!range.endsAfter(key)) {
                    return;
                }
                action.accept(key);
            }
        }
    }
}
