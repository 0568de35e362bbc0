package io.sinterdb.regionserver.tree;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.sorted.BlockBuffer;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.cache.BlockCache;
import io.sinterdb.regionserver.cache.WouldBlock;
import io.sinterdb.regionserver.memtable.Memtable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One snapshot of a key range, walked in either direction by one thread at a time. It owns a pin on its version,
 * so flushes, compactions and handovers go on without it.
 */
public final class Scan implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Scan.class);
    private static final long MAX_SHORT_SCAN_BYTES = 512 << 10;

    /** A scan seeks in every lane. Beyond this many, the newer files are charged for it, and so merged sooner. */
    private static final int FREE_SEEKS = 4;

    private final Version version;
    private final List<Memtable.View> memtables;
    private final List<FileView> filesWithRangeTombstones;
    private final KeyRange range;
    private final boolean reverse;
    private final long nowMillis;
    private final BlockCache cache;
    private final long shortScanBytes;
    private final PriorityQueue<Cursor> cursors;

    /** Cursors that stand on the current key. They move only when the next is wanted, which may be never. */
    private final List<Cursor> behind = new ArrayList<>();

    /** Lanes that start further on, nearest first. During a handover, most scans end before they reach the inputs. */
    private final PriorityQueue<LaneCursor> ahead;

    private final List<BlockBuffer> buffers = new ArrayList<>();
    private long scannedBytes;
    private boolean closed;
    private byte[] key = new byte[0];
    private @Nullable ByteString value;

    /** Takes over the caller's pin on {@code version}. The range must not be empty. */
    public Scan(Version version, KeyRange range, boolean reverse, long nowMillis, BlockCache cache) {
        this.version = version;
        this.memtables = version.memtables().stream().map(Memtable::published).toList();
        this.filesWithRangeTombstones = version.files().stream()
                .filter(view -> view.ref().getStats().getRangeTombstones() > 0
                        && view.range().overlaps(range))
                .toList();
        this.range = range;
        this.reverse = reverse;
        this.nowMillis = nowMillis;
        this.cache = cache;
        this.shortScanBytes = Math.min(MAX_SHORT_SCAN_BYTES, cache.capacityBytes() / 32);
        this.cursors = new PriorityQueue<>((a, b) -> {
            int order = reverse ? Keys.compare(b.key(), a.key()) : Keys.compare(a.key(), b.key());
            return order != 0 ? order : Long.compare(b.sequence(), a.sequence());
        });
        this.ahead = new PriorityQueue<>(
                reverse
                        ? Comparator.comparing(LaneCursor::firstRange, (a, b) -> KeyRange.compareEnds(b.end(), a.end()))
                        : Comparator.comparing(LaneCursor::firstRange, KeyRange.BY_START));
        openCursors();
    }

    /**
     * Starts fetching every lane's first block at once. The scan then finds each cached, or waits for its fetch,
     * instead of paying for one after another.
     */
    public void seekInParallel(Executor readers) {
        for (Lane lane : version.lanes()) {
            List<FileView> files = lane.overlapping(range);
            if (!files.isEmpty() && version.tryPin()) {
                readers.execute(() -> fetchFirstBlock(files.get(reverse ? files.size() - 1 : 0)));
            }
        }
    }

    /** Moves to the next key that has any version. Deleted keys are given too, so that callers can bound work. A scan that has met {@link WouldBlock} can only be closed. */
    public boolean next(Access access) throws IOException {
        for (Cursor cursor : behind) {
            if (cursor.advance(access)) {
                cursors.add(cursor);
            }
        }
        behind.clear();
        while (!ahead.isEmpty()
                && (cursors.isEmpty()
                        || ahead.element().beginsBy(cursors.element().key()))) {
            LaneCursor lane = ahead.remove();
            if (lane.advance(access)) {
                cursors.add(lane);
            }
        }
        Cursor newest = cursors.poll();
        if (newest == null) {
            return false;
        }
        key = newest.key();
        behind.add(newest);
        while (!cursors.isEmpty() && Arrays.equals(cursors.element().key(), key)) {
            behind.add(cursors.remove());
        }
        value = isRangeDeleted(newest.sequence(), access)
                ? null
                : newest.found().valueAt(nowMillis);
        if (isShort() || cache.hasRoom()) {
            newest.markRead();
        }
        scannedBytes += key.length + (value == null ? 0L : value.size());
        return true;
    }

    /** Nobody may change the array. */
    public byte[] key() {
        return key;
    }

    /** Null if the key is deleted or has expired. */
    public @Nullable ByteString value() {
        return value;
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            buffers.forEach(BlockBuffer::close);
            version.unpin();
        }
    }

    private void openCursors() {
        memtables.forEach(view -> behind.add(new MemtableCursor(view, range, reverse)));
        int seeks = 0;
        for (int age = version.lanes().size() - 1; age >= 0; age--) {
            List<FileView> files = version.lanes().get(age).overlapping(range);
            if (!files.isEmpty()) {
                BlockBuffer buffer = BlockBuffer.borrow();
                buffers.add(buffer);
                ahead.add(new LaneCursor(files, range, reverse, new ScanBlocks(this::isShort, buffer)));
                if (++seeks > FREE_SEEKS) {
                    files.get(reverse ? files.size() - 1 : 0).file().onWastedSeek();
                }
            }
        }
    }

    private void fetchFirstBlock(FileView view) {
        try {
            SortedFile sorted = view.file().sorted(Access.STORAGE);
            KeyRange bounds = view.range().intersect(range);
            int index = reverse ? LaneCursor.lastBlockOf(sorted, bounds) : sorted.findBlock(bounds.start());
            if (index >= 0 && index < sorted.blockCount()) {
                try (BlockBuffer buffer = BlockBuffer.borrow()) {
                    view.file().block(index, buffer, Access.STORAGE);
                }
            }
        } catch (IOException e) {
            LOG.debug("The scan itself will meet this failure and report it", e);
        } finally {
            version.unpin();
        }
    }

    private boolean isShort() {
        return scannedBytes <= shortScanBytes;
    }

    private boolean isRangeDeleted(long sequence, Access access) throws IOException {
        for (Memtable.View view : memtables) {
            if (view.rangeTombstones().coveringSequence(key) > sequence) {
                return true;
            }
        }
        for (FileView view : filesWithRangeTombstones) {
            if (view.maxSequence() > sequence
                    && view.range().contains(key)
                    && view.file().sorted(access).rangeTombstones().coveringSequence(key) > sequence) {
                return true;
            }
        }
        return false;
    }
}
