package io.sinterdb.common.sorted;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.proto.internal.Compression;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads the entries of one file after another in key order, many blocks at a time and always into the same
 * buffers. What it returns is valid until it moves on.
 */
public final class FileScanner {
    private final int readAheadBytes;
    private final BlockCursor entry = new BlockCursor();
    private final BlockCursor lookAhead = new BlockCursor();
    private final Bytes raw = new Bytes();

    private byte[] stored = {};
    private @Nullable SortedFile file;
    private @Nullable Frame frame;
    private KeyRange range = KeyRange.ALL;
    private int firstBlock;
    private int endBlock;
    private int block;
    private int bufferedFrom;
    private int bufferedTo;
    private byte[] lastKey = {};
    private boolean endsInBlock;
    private long bytesRead;

    public FileScanner(int readAheadBytes) {
        this.readAheadBytes = readAheadBytes;
    }

    /** Moves to before the first entry of {@code file} within {@code range}. The caller closes the file. */
    public void start(SortedFile file, KeyRange range) {
        this.file = file;
        this.range = range;
        firstBlock = file.findBlock(range.start());
        endBlock = range.end().length == 0
                ? file.blockCount()
                : Math.min(file.blockCount(), file.findBlock(range.end()) + 1);
        block = firstBlock - 1;
        bufferedTo = firstBlock;
        skipBlock();
    }

    /** Moves to the next entry within the range, and returns whether there is one. */
    public boolean next() throws IOException {
        if (!entry.next()) {
            if (block + 1 >= endBlock) {
                return false;
            }
            load(++block);
            if (block == firstBlock) {
                entry.seek(range.start());
            } else {
                entry.next();
            }
        }
        return !endsInBlock || entry.compareKey(range.end()) < 0;
    }

    /** Returns the cursor that stands on the present entry. It is always the same, and only this scanner moves it. */
    public BlockCursor entry() {
        return entry;
    }

    /** Whether the present entry starts a block that lies wholly within the range. */
    public boolean startsWholeBlock() {
        return entry.ordinal() == 0 && !endsInBlock;
    }

    /** Returns the last key of the present block. */
    public byte[] lastKeyOfBlock() {
        return lastKey;
    }

    public int rawBytesOfBlock() {
        return frame().rawLength();
    }

    /** Returns a second cursor, before the first entry of the present block. */
    public BlockCursor blockFromStart() {
        lookAhead.reset(raw.array(), rawBytesOfBlock());
        return lookAhead;
    }

    /** Makes the next move leave the present block. */
    public void skipBlock() {
        entry.seekTo(Integer.MAX_VALUE);
    }

    /** Returns the stored bytes of the blocks reached so far, in all files. */
    public long bytesRead() {
        return bytesRead;
    }

    Frame frame() {
        return Objects.requireNonNull(frame);
    }

    Compression codec() {
        return file().codec();
    }

    private SortedFile file() {
        return Objects.requireNonNull(file);
    }

    private void load(int next) throws IOException {
        BlockIndex index = file().index();
        if (next == bufferedTo) {
            bufferedFrom = next;
            do {
                bufferedTo++;
            } while (bufferedTo < endBlock && index.storedLength(next, bufferedTo + 1) <= readAheadBytes);
            int length = index.storedLength(next, bufferedTo);
            if (stored.length < length) {
                // Sized once for all the reads to come. Growth by doubling would take twice the read-ahead.
                stored = new byte[bufferedTo == endBlock ? length : Math.max(length, readAheadBytes)];
            }
            file().read(index.position(next), stored, length);
        }
        frame = file().frame(next, stored, index.storedLength(bufferedFrom, next));
        file().unpack(next, frame, raw.reserve(frame.rawLength()), entry);
        entry.rewind();
        lastKey = index.lastKey(next);
        endsInBlock = !range.endsAfter(lastKey);
        bytesRead += frame.length();
    }
}
