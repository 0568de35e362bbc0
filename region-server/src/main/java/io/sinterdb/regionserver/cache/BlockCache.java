package io.sinterdb.regionserver.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.RemovalCause;
import com.google.common.util.concurrent.Striped;
import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.sinterdb.regionserver.memory.PagePool;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.concurrent.locks.Lock;
import org.jspecify.annotations.Nullable;

/**
 * A server's decoded blocks, weighed in bytes. The indexes and filters of open files cannot be evicted, so they
 * shrink the room for blocks instead, down to a quarter of the capacity.
 */
public final class BlockCache {
    /** Caffeine admits by frequency. This many touches let a warmed block displace one that was read once. */
    private static final int MAX_WARM_TOUCHES = 3;

    record Key(long file, int block) {}

    private final PagePool pool;
    private final long capacityBytes;
    private final Cache<Key, CachedBlock> blocks;
    private final Striped<Lock> loads = Striped.lock(1024);
    private final AtomicLong usedBytes = new AtomicLong();
    private final LongAccumulator peakBytes = new LongAccumulator(Math::max, 0);

    @GuardedBy("this")
    private long metadataBytes;

    public BlockCache(PagePool pool, long capacityBytes) {
        this.pool = pool;
        this.capacityBytes = capacityBytes;
        this.blocks = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(capacityBytes)
                .<Key, CachedBlock>weigher((key, block) -> block.weight())
                .removalListener(this::onRemoved)
                .build();
    }

    public long capacityBytes() {
        return capacityBytes;
    }

    public long usedBytes() {
        return usedBytes.get();
    }

    public long peakBytes() {
        return peakBytes.get();
    }

    /** Whether more can enter without pushing anything out. */
    public boolean hasRoom() {
        return usedBytes.get() < capacityBytes - capacityBytes / 8;
    }

    @Nullable
    CachedBlock get(Key key) {
        return blocks.getIfPresent(key);
    }

    /** Looks without counting as a use. */
    @Nullable
    CachedBlock peek(Key key) {
        return blocks.policy().getIfPresentQuietly(key);
    }

    /** Copies a block in. If the cache has it already, the marks are added to that copy's. */
    CachedBlock add(Key key, MarkedBlock block) {
        CachedBlock cached = new CachedBlock(pool, block);
        CachedBlock earlier = blocks.asMap().putIfAbsent(key, cached);
        if (earlier != null) {
            cached.free();
            earlier.marks().addAll(block.marks().toList());
            return earlier;
        }
        peakBytes.accumulate(usedBytes.addAndGet(cached.weight()));
        return cached;
    }

    /** Returns the block's weight. */
    int addWarmed(Key key, MarkedBlock block) {
        CachedBlock cached = add(key, block);
        for (int touches = Math.min(cached.marks().count(), MAX_WARM_TOUCHES); touches > 1; touches--) {
            get(key);
        }
        return cached.weight();
    }

    void evict(Key key) {
        blocks.invalidate(key);
    }

    /** Makes readers of one block share one fetch. Caffeine's own loader would block eviction while it waits. */
    Lock loadLock(Key key) {
        return loads.get(key);
    }

    synchronized void chargeMetadata(long bytes) {
        metadataBytes += bytes;
        blocks.policy().eviction().orElseThrow().setMaximum(Math.max(capacityBytes / 4, capacityBytes - metadataBytes));
        peakBytes.accumulate(usedBytes.addAndGet(bytes));
    }

    private void onRemoved(@Nullable Key key, @Nullable CachedBlock block, RemovalCause cause) {
        usedBytes.addAndGet(-requireNonNull(block).weight());
        block.free();
    }
}
