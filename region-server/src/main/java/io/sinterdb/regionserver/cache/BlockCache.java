package io.sinterdb.regionserver.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.util.concurrent.Striped;
import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.sinterdb.common.memory.PagePool;
import io.sinterdb.common.sorted.Block;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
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

    /** A place in Caffeine. It is named for the block that first took it, and may be inherited. */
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
    private final AtomicInteger generation = new AtomicInteger();

    @GuardedBy("this")
    private long metadataBytes;

    public BlockCache(PagePool pool, long capacityBytes) {
        this.pool = pool;
        this.capacityBytes = capacityBytes;
        this.seats = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(capacityBytes)
                .<Seat, CachedBlock>weigher((seat, block) -> block.isWeightless() ? 0 : block.weight())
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
    @SuppressWarnings("CheckReturnValue") // Caffeine counts the look-up, which is all that is wanted of it.
    void touch(CachedBlock block) {
        seats.getIfPresent(block.seat());
    }

    ReadMarks newMarks(Block block) {
        return new ReadMarks(block.entryCount(), new Heat(generation));
    }

    /**
     * Copies a block in, where readers find it at once, unless it is there already. Nothing can evict it until it has a
     * seat, which the caller must give it.
     */
    CachedBlock shelve(Shelf shelf, int index, Block block) {
        CachedBlock cached = new CachedBlock(pool, block, newMarks(block), shelf, index);
        CachedBlock earlier = shelf.putIfAbsent(index, cached);
        if (earlier == null) {
            return cached;
        }
        cached.free();
        return earlier;
    }

    /** Gives a shelved block a seat of its own, unless it has had one. */
    void seat(CachedBlock block) {
        if (block.claimSeating()) {
            seatAsNewcomer(block);
        }
    }

    /**
     * Evicts {@code outgoing} and gives their seats to shelved blocks, hottest to hottest, with all the standing that
     * the seats have earned. As a newcomer a block would have to be more frequent than whatever is next in line to leave
     * a full cache, and a single lukewarm block there turns away every hot one.
     */
    void seatInPlaceOf(List<CachedBlock> outgoing, Collection<CachedBlock> shelved) {
        List<CachedBlock> heirs =
                hottestFirst(shelved.stream().filter(CachedBlock::claimSeating).toList());
        List<CachedBlock> seated = hottestFirst(outgoing);
        evict(seated.subList(Math.min(heirs.size(), seated.size()), seated.size()));
        for (int rank = 0; rank < heirs.size(); rank++) {
            if (rank >= seated.size() || !succeed(seated.get(rank), heirs.get(rank))) {
                seatAsNewcomer(heirs.get(rank));
            }
        }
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

    /** A hot block enters weightless, or Caffeine might judge it and turn it away before it has heard of its uses. */
    private void seatAsNewcomer(CachedBlock block) {
        block.setWeightless(block.uses() > 1);
        block.moveTo(block.ownSeat());
        if (seats.asMap().putIfAbsent(block.seat(), block) != null) {
            // An heir has this block's seat, and yet somebody still reads the block.
            block.moveTo(new Seat(NO_FILE, spareSeats.incrementAndGet()));
            seats.put(block.seat(), block);
        }
        onSeated(block, 1);
        if (block.isWeightless()) {
            block.setWeightless(false);
            seats.asMap().replace(block.seat(), block, block);
        }
    }

    /** Fails if {@code outgoing} has been evicted meanwhile. */
    private boolean succeed(CachedBlock outgoing, CachedBlock heir) {
        heir.moveTo(outgoing.seat());
        boolean replaced = seats.asMap().replace(heir.seat(), outgoing, heir);
        if (replaced) {
            onSeated(heir, outgoing.uses());
        }
        return replaced;
    }

    /** Brings the seat's standing up to the block's, since a hot block may have been left a cold one's seat. */
    private void onSeated(CachedBlock block, int usesOfSeat) {
        for (int use = Math.min(block.uses(), MAX_FREQUENCY); use > usesOfSeat; use--) {
            touch(block);
        }
        peakBytes.accumulate(usedBytes.addAndGet(block.weight()));
        generation.set((int) (addedBytes.addAndGet(block.weight()) / capacityBytes));
    }

    private void discard(CachedBlock block) {
        usedBytes.addAndGet(-block.weight());
        block.free();
    }

    /** Takes each figure once, since readers change them during the sort. */
    private static List<CachedBlock> hottestFirst(List<CachedBlock> blocks) {
        return blocks.stream()
                .map(block -> Map.entry(block, block.uses()))
                .sorted(Map.Entry.<CachedBlock, Integer>comparingByValue().reversed())
                .map(Map.Entry::getKey)
                .toList();
    }
}
