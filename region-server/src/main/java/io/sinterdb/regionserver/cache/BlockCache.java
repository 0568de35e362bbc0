package io.sinterdb.regionserver.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.util.concurrent.Striped;
import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.sinterdb.regionserver.memory.PagePool;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.concurrent.locks.Lock;

/**
 * A server's decoded blocks, weighed in bytes. Readers find a block on its file's {@link Shelf}; Caffeine decides which
 * blocks stay. The indexes and filters of open files cannot be evicted, so they shrink the room for blocks instead, down
 * to a quarter of the capacity.
 */
public final class BlockCache {
    /** Caffeine's frequency sketch counts no higher. */
    private static final int MAX_FREQUENCY = 15;

    private static final long NO_FILE = -1;

    /** A place in Caffeine. It is named for the block that first took it, and may be {@linkplain #succeed inherited}. */
    record Seat(long file, long block) {}

    private final PagePool pool;
    private final long capacityBytes;
    private final Cache<Seat, CachedBlock> seats;
    private final Striped<Lock> loads = Striped.lock(1024);
    private final AtomicLong usedBytes = new AtomicLong();
    private final LongAccumulator peakBytes = new LongAccumulator(Math::max, 0);
    private final AtomicLong addedBytes = new AtomicLong();
    private final AtomicLong spareSeats = new AtomicLong();

    /** How many times over the cache has taken in its capacity. */
    private volatile int generation;

    @GuardedBy("this")
    private long metadataBytes;

    public BlockCache(PagePool pool, long capacityBytes) {
        this.pool = pool;
        this.capacityBytes = capacityBytes;
        this.seats = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(capacityBytes)
                .<Seat, CachedBlock>weigher((seat, block) -> block.weight())
                .removalListener((seat, block, cause) -> discard(requireNonNull(block)))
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

    /** Makes the block likelier to stay. */
    void onUse(CachedBlock block) {
        touch(block);
        block.heat().add(1, generation);
    }

    int usesOf(CachedBlock block) {
        return Math.max(1, block.heat().at(generation));
    }

    /** Copies a block in, as if it had been used so many times. If it is cached already, only its marks are added. */
    CachedBlock add(Shelf shelf, int index, MarkedBlock block, int uses) {
        Seat own = new Seat(shelf.file(), index);
        CachedBlock cached = shelve(shelf, index, block, own);
        if (cached.marks() != block.marks()) {
            return cached;
        }
        if (seats.asMap().putIfAbsent(own, cached) != null) {
            // An heir has this block's seat, and yet somebody still reads the block.
            cached.moveTo(new Seat(NO_FILE, spareSeats.incrementAndGet()));
            seats.put(cached.seat(), cached);
        }
        return onSeated(cached, uses, 1);
    }

    /**
     * As {@link #add}, but the block evicts {@code outgoing} and takes its seat, with all the standing that the seat has
     * earned. As a newcomer it would have to be more frequent than whatever is next in line to leave a full cache, and a
     * single lukewarm block there turns away every hot one.
     */
    CachedBlock succeed(CachedBlock outgoing, Shelf shelf, int index, MarkedBlock block, int uses) {
        CachedBlock cached = shelve(shelf, index, block, outgoing.seat());
        if (cached.marks() != block.marks()) {
            evict(List.of(outgoing));
            return cached;
        }
        if (seats.asMap().replace(cached.seat(), outgoing, cached)) {
            return onSeated(cached, uses, usesOf(outgoing));
        }
        discard(cached);
        return add(shelf, index, block, uses);
    }

    public void evict(List<CachedBlock> blocks) {
        blocks.forEach(block -> seats.asMap().remove(block.seat(), block));
    }

    /** Makes readers of one block share one fetch. Caffeine's own loader would block eviction while it waits. */
    Lock loadLock(long file, int index) {
        return loads.get(new Seat(file, index));
    }

    synchronized void chargeMetadata(long bytes) {
        metadataBytes += bytes;
        seats.policy().eviction().orElseThrow().setMaximum(Math.max(capacityBytes / 4, capacityBytes - metadataBytes));
        peakBytes.accumulate(usedBytes.addAndGet(bytes));
    }

    /** Returns the new copy, which shares the block's marks, or else an earlier one, which does not. */
    private CachedBlock shelve(Shelf shelf, int index, MarkedBlock block, Seat seat) {
        CachedBlock cached = new CachedBlock(pool, block, shelf, index, seat);
        CachedBlock earlier = shelf.putIfAbsent(index, cached);
        if (earlier != null) {
            cached.free();
            earlier.marks().addAll(block.marks().toList());
            return earlier;
        }
        usedBytes.addAndGet(cached.weight());
        return cached;
    }

    /** Brings the seat's standing up to the block's, since a hot block may have been left a cold one's seat. */
    private CachedBlock onSeated(CachedBlock block, int uses, int usesOfSeat) {
        for (int use = usesOfSeat; use < Math.min(uses, MAX_FREQUENCY); use++) {
            touch(block);
        }
        peakBytes.accumulate(usedBytes.get());
        generation = (int) (addedBytes.addAndGet(block.weight()) / capacityBytes);
        block.heat().add(uses, generation);
        return block;
    }

    @SuppressWarnings("CheckReturnValue") // Caffeine counts the look-up, which is all that is wanted of it.
    private void touch(CachedBlock block) {
        seats.getIfPresent(block.seat());
    }

    private void discard(CachedBlock block) {
        usedBytes.addAndGet(-block.weight());
        block.free();
    }
}
