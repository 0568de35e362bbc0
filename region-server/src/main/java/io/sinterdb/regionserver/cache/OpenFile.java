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
    private volatile Map<Integer, CachedBlock> staged = Map.of();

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
    public CachedBlock block(int index, Access access) throws IOException {
        BlockCache.Key key = keyOf(index);
        CachedBlock block = cache.get(key);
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
            return cache.add(key, new CachedBlock(fetch(index)));
        } finally {
            load.unlock();
        }
    }

    /** Returns a block for a long scan, without making it any likelier to stay cached. */
    public @Nullable CachedBlock blockIfCached(int index) {
        CachedBlock block = peek(index);
        if (block != null) {
            counters.cacheHits.increment();
        }
        return block;
    }

    /** Fetches the blocks in {@code [from, to)} for a long scan, and caches them only where there is room. */
    public List<CachedBlock> readAhead(int from, int to, Access access) throws IOException {
        onMiss(access, to - from);
        List<CachedBlock> blocks = new ArrayList<>();
        for (Block block : load().readBlocks(from, to)) {
            CachedBlock fetched = new CachedBlock(block);
            blocks.add(cache.hasRoom() ? cache.add(keyOf(from + blocks.size()), fetched) : fetched);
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
        forEachCached(range, (index, block) -> block.forEachReadKey(range, action));
    }

    /** Lists the cached blocks that overlap {@code range}, with their marks. */
    public List<HotBlocks.Block> hotBlocks(KeyRange range) {
        List<HotBlocks.Block> hot = new ArrayList<>();
        forEachCached(
                range,
                (index, block) -> hot.add(HotBlocks.Block.newBuilder()
                        .setIndex(index)
                        .addAllMarks(block.marks())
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
    void stage(Map<Integer, CachedBlock> blocks) {
        staged = blocks;
    }

    void cacheWarmed(Map<Integer, CachedBlock> blocks) {
        blocks.forEach((index, block) -> {
            cache.addWarmed(keyOf(index), block);
            counters.warmedBlocks.increment();
            counters.warmedBytes.add(block.weight());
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
            CachedBlock block = peek(index);
            if (block != null) {
                action.accept(index, block);
            }
        }
    }

    /** Looks at the staged blocks first, since they enter the cache before they leave the stage. */
    private @Nullable CachedBlock peek(int index) {
        CachedBlock block = staged.get(index);
        return block != null ? block : cache.peek(keyOf(index));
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
