package io.sinterdb.regionserver.cache;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.sorted.Block;
import io.sinterdb.common.sorted.BlockBuffer;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.HotBlocks;
import io.sinterdb.regionserver.metrics.Counters;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.Lock;
import java.util.function.BiConsumer;
import java.util.function.ObjDoubleConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A sorted file, read through the cache. Whoever may reach storage through it must hold it acquired. */
public final class OpenFile {
    private static final Logger LOG = LoggerFactory.getLogger(OpenFile.class);

    /** Another place than storage where a file's blocks may be found. It may block. */
    public interface Holder {
        /** Returns the block as stored, or nothing if it is not held. */
        Optional<ByteString> fetch(String file, int block);
    }

    private final long id;
    private final FileRef ref;
    private final ObjectStore objects;
    private final BlockCache cache;
    private final Counters counters;
    private final LongAdder wastedSeeks = new LongAdder();
    private volatile @Nullable SortedFile sorted;
    private volatile Shelf shelf = Shelf.EMPTY;
    private volatile @Nullable Holder holder;

    OpenFile(long id, FileRef ref, ObjectStore objects, BlockCache cache, Counters counters) {
        this.id = id;
        this.ref = ref;
        this.objects = objects;
        this.cache = cache;
        this.counters = counters;
    }

    public String name() {
        return ref.getName();
    }

    /** Returns the index, filter and range tombstones for a client's read. */
    public SortedFile sorted(Access access) throws IOException {
        SortedFile loaded = sorted;
        if (loaded != null) {
            return loaded;
        }
        onMiss(access, 1);
        return load();
    }

    /** Loads the index, filter and range tombstones ahead of any read. */
    public synchronized SortedFile load() throws IOException {
        SortedFile loaded = sorted;
        if (loaded == null) {
            loaded = SortedFile.open(objects, ref);
            cache.chargeMetadata(loaded.memoryBytes());
            shelf = new Shelf(id, loaded.blockCount());
            sorted = loaded;
        }
        return loaded;
    }

    /** Returns a block for a client's read, and keeps it cached. It lasts until the buffer's next use. */
    public MarkedBlock block(int index, BlockBuffer buffer, Access access) throws IOException {
        CachedBlock cached = shelf.get(index);
        MarkedBlock block = open(cached, buffer);
        if (cached != null && block != null) {
            cache.touch(cached);
            counters.cacheHits.increment();
            return block;
        }
        if (access == Access.MEMORY) {
            throw new WouldBlock();
        }
        Lock load = cache.loadLock(id, index);
        load.lock();
        try {
            block = blockIfCached(index, buffer);
            if (block != null) {
                return block;
            }
            onMiss(access, 1);
            Block fetched = fetch(index, buffer);
            return new MarkedBlock(fetched, keep(index, fetched), true);
        } finally {
            load.unlock();
        }
    }

    /** Returns a block for a long scan, without making it any likelier to stay cached. */
    public @Nullable MarkedBlock blockIfCached(int index, BlockBuffer buffer) {
        MarkedBlock block = open(shelf.get(index), buffer);
        if (block != null) {
            counters.cacheHits.increment();
        }
        return block;
    }

    /** Fetches the blocks in {@code [from, to)} for a long scan, and caches them only where there is room. */
    public List<MarkedBlock> readAhead(int from, int to, Access access) throws IOException {
        onMiss(access, to - from);
        List<MarkedBlock> blocks = new ArrayList<>();
        try (BlockBuffer buffer = BlockBuffer.borrow()) {
            load().readBlocks(from, to, buffer, (block, index) -> {
                ReadMarks marks = cache.hasRoom() ? keep(index, block) : cache.newMarks(block);
                blocks.add(new MarkedBlock(block.copy(), marks, false));
            });
        }
        return blocks;
    }

    /** Sends misses to {@code holder} first or, given null, no longer. */
    public void preferHolder(@Nullable Holder holder) {
        this.holder = holder;
    }

    public void onWastedSeek() {
        wastedSeeks.increment();
    }

    public long wastedSeeks() {
        return wastedSeeks.sum();
    }

    /** Gives each key in {@code range} that is marked in a cached block, with its share of that block's uses. */
    public void forEachReadKey(KeyRange range, ObjDoubleConsumer<byte[]> action) {
        try (BlockBuffer buffer = BlockBuffer.borrow()) {
            forEachCached(range, (index, cached) -> {
                int marks = cached.marks().count();
                MarkedBlock block = marks == 0 ? null : cached.open(buffer);
                if (block != null) {
                    double share = (double) cached.uses() / marks;
                    block.forEachReadKey(range, key -> action.accept(key, share));
                }
            });
        }
    }

    /** Lists the cached blocks that overlap {@code range}, with their marks. */
    public List<HotBlocks.Block> hotBlocks(KeyRange range) {
        List<HotBlocks.Block> hot = new ArrayList<>();
        forEachCached(
                range,
                (index, block) -> hot.add(HotBlocks.Block.newBuilder()
                        .setIndex(index)
                        .setUses(block.uses())
                        .addAllMarks(block.marks().toList())
                        .build()));
        return hot;
    }

    /** Lists the cached blocks whose last key is in {@code range}. */
    public List<CachedBlock> cachedEndingIn(KeyRange range) {
        List<CachedBlock> blocks = new ArrayList<>();
        SortedFile loaded = sorted;
        int end = loaded == null || range.end().length == 0 ? Integer.MAX_VALUE : loaded.findBlock(range.end());
        forEachCached(range, (index, block) -> {
            if (index < end) {
                blocks.add(block);
            }
        });
        return blocks;
    }

    /** Puts a block where readers find it, ahead of any. The caller must then give it a seat in the {@link #cache}. */
    CachedBlock shelveWarmed(int index, Block block) {
        CachedBlock cached = cache.shelve(shelf, index, block);
        counters.warmedBytes.add(cached.weight());
        counters.warmedBlocks.increment();
        return cached;
    }

    BlockCache cache() {
        return cache;
    }

    synchronized void close() {
        SortedFile loaded = sorted;
        if (loaded == null) {
            return;
        }
        cache.evict(cachedEndingIn(KeyRange.ALL));
        sorted = null;
        cache.chargeMetadata(-loaded.memoryBytes());
        try {
            loaded.close();
        } catch (IOException e) {
            LOG.warn("Could not close {}: {}", name(), e.toString());
        }
    }

    private Block fetch(int index, BlockBuffer buffer) throws IOException {
        SortedFile loaded = load();
        Holder first = holder;
        Block held = first == null
                ? null
                : first.fetch(name(), index)
                        .map(stored -> decodeHeld(loaded, index, stored, buffer))
                        .orElse(null);
        return held != null ? held : loaded.readBlock(index, buffer);
    }

    /** Damage in another server's memory says nothing of the file, so the caller falls back on storage. */
    static @Nullable Block decodeHeld(SortedFile file, int index, ByteString stored, BlockBuffer buffer) {
        try {
            return stored.isEmpty() ? null : file.decode(index, stored, buffer);
        } catch (IOException e) {
            LOG.warn("A compaction server sent a damaged block: {}", e.getMessage());
            return null;
        }
    }

    private void forEachCached(KeyRange range, BiConsumer<Integer, CachedBlock> action) {
        SortedFile loaded = sorted;
        if (loaded == null || range.isEmpty()) {
            return;
        }
        int last = range.end().length == 0 ? Integer.MAX_VALUE : loaded.findBlock(range.end());
        for (int index = loaded.findBlock(range.start()); index <= Math.min(last, loaded.blockCount() - 1); index++) {
            CachedBlock block = shelf.get(index);
            if (block != null) {
                action.accept(index, block);
            }
        }
    }

    /** Caches a block that was just fetched, and returns the marks of the cache's copy. */
    private ReadMarks keep(int index, Block block) {
        CachedBlock cached = cache.shelve(shelf, index, block);
        cache.seat(cached);
        return cached.marks();
    }

    private static @Nullable MarkedBlock open(@Nullable CachedBlock cached, BlockBuffer buffer) {
        return cached == null ? null : cached.open(buffer);
    }

    private void onMiss(Access access, int blocks) {
        if (access == Access.MEMORY) {
            throw new WouldBlock();
        }
        counters.cacheMisses.add(blocks);
    }
}
