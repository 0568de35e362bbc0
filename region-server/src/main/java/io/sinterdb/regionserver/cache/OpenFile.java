package io.sinterdb.regionserver.cache;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.sorted.Block;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.HotBlocks;
import io.sinterdb.regionserver.metrics.Counters;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.Lock;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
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
    private volatile @Nullable Holder holder;
    private volatile Map<Integer, MarkedBlock> staged = Map.of();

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
            sorted = loaded;
        }
        return loaded;
    }

    /** Returns a block for a client's read, and keeps it cached. */
    public MarkedBlock block(int index, Hold hold, Access access) throws IOException {
        BlockCache.Key key = keyOf(index);
        MarkedBlock block = open(cache.get(key), hold);
        if (block != null) {
            counters.cacheHits.increment();
            return block;
        }
        if (access == Access.MEMORY) {
            throw new WouldBlock();
        }
        Lock load = cache.loadLock(key);
        load.lock();
        try {
            block = blockIfCached(index);
            if (block != null) {
                return block;
            }
            onMiss(access, 1);
            return keep(index, fetch(index));
        } finally {
            load.unlock();
        }
    }

    /** Returns a block for a long scan, without making it any likelier to stay cached. */
    public @Nullable MarkedBlock blockIfCached(int index) {
        // Warmed blocks enter the cache before they leave the stage, so the stage comes first.
        MarkedBlock block = staged.get(index);
        if (block == null) {
            block = open(cache.peek(keyOf(index)), Hold.INDEFINITELY);
        }
        if (block != null) {
            counters.cacheHits.increment();
        }
        return block;
    }

    /** Fetches the blocks in {@code [from, to)} for a long scan, and caches them only where there is room. */
    public List<MarkedBlock> readAhead(int from, int to, Access access) throws IOException {
        onMiss(access, to - from);
        List<MarkedBlock> blocks = new ArrayList<>();
        for (Block block : load().readBlocks(from, to)) {
            blocks.add(cache.hasRoom() ? keep(from + blocks.size(), block) : new MarkedBlock(block));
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

    /** Gives each key in {@code range} that is marked in a cached block. */
    public void forEachReadKey(KeyRange range, Consumer<byte[]> action) {
        forEachCached(range, (index, cached) -> {
            MarkedBlock block = cached.marks().count() == 0 ? null : cached.open(Hold.BRIEFLY);
            if (block != null) {
                block.forEachReadKey(range, action);
            }
        });
    }

    /** Lists the cached blocks that overlap {@code range}, with their marks. */
    public List<HotBlocks.Block> hotBlocks(KeyRange range) {
        List<HotBlocks.Block> hot = new ArrayList<>();
        forEachCached(
                range,
                (index, block) -> hot.add(HotBlocks.Block.newBuilder()
                        .setIndex(index)
                        .addAllMarks(block.marks().toList())
                        .build()));
        return hot;
    }

    /** Evicts the blocks whose last key is in {@code range}. */
    public void evictEndingIn(KeyRange range) {
        SortedFile loaded = sorted;
        if (loaded != null && !range.isEmpty()) {
            int end = range.end().length == 0 ? loaded.blockCount() : loaded.findBlock(range.end());
            for (int index = loaded.findBlock(range.start()); index < end; index++) {
                cache.evict(keyOf(index));
            }
        }
    }

    /** Offers blocks to reads before the cache has room for them. */
    void stage(Map<Integer, MarkedBlock> blocks) {
        staged = blocks;
    }

    void cacheWarmed(Map<Integer, MarkedBlock> blocks) {
        blocks.forEach((index, block) -> {
            counters.warmedBytes.add(cache.addWarmed(keyOf(index), block));
            counters.warmedBlocks.increment();
        });
        staged = Map.of();
    }

    synchronized void close() {
        SortedFile loaded = sorted;
        if (loaded == null) {
            return;
        }
        evictEndingIn(KeyRange.ALL);
        sorted = null;
        cache.chargeMetadata(-loaded.memoryBytes());
        try {
            loaded.close();
        } catch (IOException e) {
            LOG.warn("Could not close {}: {}", name(), e.toString());
        }
    }

    private Block fetch(int index) throws IOException {
        SortedFile loaded = load();
        Holder first = holder;
        Block held = first == null
                ? null
                : first.fetch(name(), index)
                        .map(stored -> decodeHeld(loaded, index, stored))
                        .orElse(null);
        return held != null ? held : loaded.readBlock(index);
    }

    /** Damage in another server's memory says nothing of the file, so the caller falls back on storage. */
    static @Nullable Block decodeHeld(SortedFile file, int index, ByteString stored) {
        try {
            return stored.isEmpty() ? null : file.decode(index, stored);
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
            CachedBlock block = cache.peek(keyOf(index));
            if (block != null) {
                action.accept(index, block);
            }
        }
    }

    /** Caches a block that was just fetched, and returns it with the marks of the cache's copy. */
    private MarkedBlock keep(int index, Block block) {
        return new MarkedBlock(
                block, cache.add(keyOf(index), new MarkedBlock(block)).marks(), false);
    }

    private static @Nullable MarkedBlock open(@Nullable CachedBlock cached, Hold hold) {
        return cached == null ? null : cached.open(hold);
    }

    private void onMiss(Access access, int blocks) {
        if (access == Access.MEMORY) {
            throw new WouldBlock();
        }
        counters.cacheMisses.add(blocks);
    }

    private BlockCache.Key keyOf(int index) {
        return new BlockCache.Key(id, index);
    }
}
