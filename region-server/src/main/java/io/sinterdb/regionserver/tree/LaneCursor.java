package io.sinterdb.regionserver.tree;

import static java.util.Objects.requireNonNull;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.sorted.BlockCursor;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.cache.MarkedBlock;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Walks a lane's files, opening each only when the scan reaches it. */
final class LaneCursor implements Cursor {
    private final List<FileView> files;
    private final KeyRange range;
    private final boolean reverse;
    private final ScanBlocks blocks;
    private int filesStarted;

    // The position. Without a file, the cursor is between two; without entries, between two blocks.
    private @Nullable FileView file;
    private KeyRange bounds = KeyRange.ALL;
    private int index;
    private int finalIndex;
    private @Nullable MarkedBlock block;
    private @Nullable BlockCursor entries;
    private byte[] key = new byte[0];

    LaneCursor(List<FileView> files, KeyRange range, boolean reverse, ScanBlocks blocks) {
        this.files = files;
        this.range = range;
        this.reverse = reverse;
        this.blocks = blocks;
    }

    @Override
    public boolean advance(Access access) throws IOException {
        boolean onEntry = entries != null && (reverse ? entries.previous() : entries.next());
        while (true) {
            if (onEntry) {
                key = requireNonNull(entries).key();
                if (reverse ? Keys.compare(key, bounds.start()) >= 0 : bounds.endsAfter(key)) {
                    return true;
                }
                file = null;
            }
            if (file != null && index != finalIndex) {
                index += reverse ? -1 : 1;
            } else if (!startNextFile(access)) {
                return false;
            }
            onEntry = enterBlock(access);
        }
    }

    @Override
    public byte[] key() {
        return key;
    }

    @Override
    public long sequence() {
        return requireNonNull(entries).sequence();
    }

    @Override
    public Found found() {
        return new Found(requireNonNull(block).valueOf(requireNonNull(entries)), entries.expiry());
    }

    @Override
    public void markRead() {
        requireNonNull(block).markRead(requireNonNull(entries).ordinal());
    }

    /** The range of the file that the scan comes to first. */
    KeyRange firstRange() {
        return files.get(reverse ? files.size() - 1 : 0).range();
    }

    /** Whether the lane may hold a key that the scan comes to no later than this one. */
    boolean beginsBy(byte[] key) {
        return reverse ? firstRange().endsAfter(key) : Keys.compare(firstRange().start(), key) <= 0;
    }

    /** A frontier lies just after a block's last key. The next block has nothing below it, and is not cached yet. */
    static int lastBlockOf(SortedFile sorted, KeyRange bounds) {
        byte[] end = bounds.end();
        if (end.length == 0) {
            return sorted.blockCount() - 1;
        }
        boolean isSuccessor = end[end.length - 1] == 0;
        return Math.min(
                sorted.blockCount() - 1, sorted.findBlock(isSuccessor ? Arrays.copyOf(end, end.length - 1) : end));
    }

    private boolean startNextFile(Access access) throws IOException {
        while (filesStarted < files.size()) {
            FileView next = files.get(reverse ? files.size() - 1 - filesStarted : filesStarted);
            filesStarted++;
            SortedFile sorted = next.file().sorted(access);
            bounds = next.range().intersect(range);
            int first = sorted.findBlock(bounds.start());
            int last = lastBlockOf(sorted, bounds);
            if (first <= last) {
                file = next;
                index = reverse ? last : first;
                finalIndex = reverse ? first : last;
                return true;
            }
        }
        return false;
    }

    private boolean enterBlock(Access access) throws IOException {
        block = blocks.get(requireNonNull(file).file(), index, finalIndex, access);
        entries = block.cursor();
        if (!reverse) {
            return entries.seek(bounds.start());
        }
        boolean endsHere = bounds.end().length > 0 && entries.seek(bounds.end());
        return endsHere ? entries.previous() : entries.seekTo(block.entryCount() - 1);
    }
}
