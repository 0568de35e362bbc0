package io.sinterdb.regionserver.tree;

import io.sinterdb.common.sorted.BlockBuffer;
import io.sinterdb.common.sorted.BlockCursor;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.cache.MarkedBlock;
import io.sinterdb.regionserver.cache.OpenFile;
import io.sinterdb.regionserver.memtable.Entries;
import io.sinterdb.regionserver.memtable.Memtable;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The memtables and files that reads use at one moment. A reader pins the version, which keeps its memtables from being
 * freed and its files from being deleted.
 */
public final class Version {
    private final List<Memtable> memtables;
    private final List<FileView> files;
    private final List<Lane> lanes;
    private final long flushedSequence;
    private final LongAdder filesSearched;
    private final Consumer<Version> onUnused;
    private final AtomicInteger pins = new AtomicInteger(1);

    Version(
            List<Memtable> newestFirst,
            List<FileView> files,
            long flushedSequence,
            LongAdder filesSearched,
            Consumer<Version> onUnused) {
        this.memtables = newestFirst;
        this.files = files;
        this.lanes = Lane.deal(files);
        this.flushedSequence = flushedSequence;
        this.filesSearched = filesSearched;
        this.onUnused = onUnused;
    }

    /** Returns the key's newest acknowledged version. */
    public Found get(byte[] key, Access access) throws IOException {
        Found found = getFromMemtables(key, Memtable::published);
        return found != null ? found : getFromFiles(key, access);
    }

    /** Returns null if only the files can tell. */
    public @Nullable Found getFromMemtables(byte[] key, Function<Memtable, Memtable.View> viewOf) {
        for (Memtable memtable : memtables) {
            Memtable.View view = viewOf.apply(memtable);
            Entries entry = view.entries();
            long deletedAt = view.rangeTombstones().coveringSequence(key);
            if (entry.find(key) && entry.sequence() > deletedAt) {
                entry.markRead();
                return new Found(entry.value(), entry.expiry());
            }
            if (deletedAt > 0) {
                return Found.ABSENT;
            }
        }
        return null;
    }

    public Found getFromFiles(byte[] key, Access access) throws IOException {
        try (BlockBuffer buffer = BlockBuffer.borrow()) {
            return searchLanes(key, buffer, access);
        }
    }

    /** The highest sequence number wins, so a file is skipped only if it has none above the best so far. */
    private Found searchLanes(byte[] key, BlockBuffer buffer, Access access) throws IOException {
        long hash = SortedFile.hash(key);
        Found best = Found.ABSENT;
        long bestSequence = 0;
        for (Lane lane : lanes) {
            if (lane.maxSequence() <= bestSequence) {
                break;
            }
            FileView view = lane.find(key);
            if (view == null || view.maxSequence() <= bestSequence) {
                continue;
            }
            SortedFile sorted = view.file().sorted(access);
            long deletedAt = sorted.rangeTombstones().coveringSequence(key);
            if (deletedAt > bestSequence) {
                best = Found.ABSENT;
                bestSequence = deletedAt;
            }
            int index = sorted.mayContain(hash) ? sorted.findBlock(key) : sorted.blockCount();
            if (index == sorted.blockCount()) {
                continue;
            }
            MarkedBlock block = view.file().block(index, buffer, access);
            filesSearched.increment();
            BlockCursor cursor = block.cursor();
            if (cursor.seek(key) && cursor.compareKey(key) == 0 && cursor.sequence() > bestSequence) {
                block.markRead(cursor.ordinal());
                best = new Found(block.valueOf(cursor), cursor.expiry());
                bestSequence = cursor.sequence();
            } else {
                view.file().onWastedSeek();
            }
        }
        return best;
    }

    /** Versions that agree on this give the same answers from their files. */
    public long flushedSequence() {
        return flushedSequence;
    }

    public long memtableBytes() {
        return memtables.stream().mapToLong(Memtable::bytes).sum();
    }

    public int frozenMemtables() {
        return memtables.size() - 1;
    }

    /** Gives each file, with its reference narrowed to the part that this version reads. */
    public void forEachFile(BiConsumer<FileRef, OpenFile> action) {
        files.forEach(view -> action.accept(view.ref(), view.file()));
    }

    public void unpin() {
        if (pins.decrementAndGet() == 0) {
            onUnused.accept(this);
        }
    }

    boolean tryPin() {
        return pins.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    }

    List<Memtable> memtables() {
        return memtables;
    }

    List<FileView> files() {
        return files;
    }

    List<Lane> lanes() {
        return lanes;
    }
}
