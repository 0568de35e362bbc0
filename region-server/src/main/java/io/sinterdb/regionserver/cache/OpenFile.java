package io.sinterdb.regionserver.cache;

import static java.util.Objects.requireNonNull;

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
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.Lock;
import java.util.function.BiConsumer;
import java.util.function.IntUnaryOperator;
import java.util.function.ObjDoubleConsumer;
import java.util.function.ToIntFunction;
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
            cache.onUse(cached);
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
            return keep(index, fetch(index));
        } finally {
            load.unlock();
        }
    }

    /** Returns a block for a long scan, without making it any likelier to stay cached. */
    public @Nullable MarkedBlock blockIfCached(int index, BlockBuffer buffer) {
        // Warmed blocks enter the cache before they leave the stage, so the stage comes first.
        MarkedBlock block = staged.get(index);
        if (block == null) {
            block = open(shelf.get(index), buffer);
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

    /** Gives each key in {@code range} that is marked in a cached block, with its share of that block's uses. */
    public void forEachReadKey(KeyRange range, ObjDoubleConsumer<byte[]> action) {
        try (BlockBuffer buffer = BlockBuffer.borrow()) {
            forEachCached(range, (index, cached) -> {
                int marks = cached.marks().count();
                MarkedBlock block = marks == 0 ? null : cached.open(buffer);
                if (block != null) {
                    double share = (double) cache.usesOf(cached) / marks;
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
                        .setUses(cache.usesOf(block))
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

    /** Offers blocks to reads before the cache has room for them. */
    void stage(Map<Integer, MarkedBlock> blocks) {
        staged = blocks;
    }

    /** Caches the staged blocks in the seats of {@code outgoing}, hottest to hottest, and evicts the rest of those. */
    void cacheWarmed(Map<Integer, MarkedBlock> blocks, IntUnaryOperator usesOfBlock, List<CachedBlock> outgoing) {
        List<Integer> heirs = hottestFirst(blocks.keySet(), usesOfBlock::applyAsInt);
        List<CachedBlock> seated = hottestFirst(outgoing, cache::usesOf);
        cache.evict(seated.subList(Math.min(heirs.size(), seated.size()), seated.size()));
        for (int rank = 0; rank < heirs.size(); rank++) {
            int index = heirs.get(rank);
            MarkedBlock block = requireNonNull(blocks.get(index));
            int uses = usesOfBlock.applyAsInt(index);
            CachedBlock cached = rank < seated.size()
                    ? cache.succeed(seated.get(rank), shelf, index, block, uses)
                    : cache.add(shelf, index, block, uses);
            counters.warmedBytes.add(cached.weight());
            counters.warmedBlocks.increment();
        }
        staged = Map.of();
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
            CachedBlock block = shelf.get(index);
            if (block != null) {
                action.accept(index, block);
            }
        }
    }

    /** Caches a block that was just fetched, and returns it with the marks of the cache's copy. */
    private MarkedBlock keep(int index, Block block) {
        return new MarkedBlock(
                block, cache.add(shelf, index, new MarkedBlock(block), 1).marks(), false);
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

    /** Takes each figure once, since readers change them during the sort. */
    private static <T> List<T> hottestFirst(Collection<T> items, ToIntFunction<T> uses) {
        return items.stream()
                .map(item -> Map.entry(item, uses.applyAsInt(item)))
                .sorted(Map.Entry.<T, Integer>comparingByValue().reversed())
                .map(Map.Entry::getKey)
                .toList();
    }
}
