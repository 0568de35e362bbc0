package io.sinterdb.regionserver.cache;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.sorted.Block;
import io.sinterdb.common.sorted.BlockCursor;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.proto.internal.HotBlocks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.ObjDoubleConsumer;

/**
 * One step's worth of a file's hot blocks on their way into the cache: chosen, fetched, marked, then cached.
 * Flushes, handovers and moves all warm this way.
 */
public final class Warming {
    /** Where the keys that were read come from: a memtable, or a compaction's cached inputs. */
    public interface ReadKeys {
        /** Gives each key with the number of times that it was lately read, as far as that is known. */
        void forEach(KeyRange range, ObjDoubleConsumer<byte[]> action);
    }

    /** A step looks at no more than this many times its size, so that it ends soon even in a cold stretch. */
    private static final int MAX_STRIDES = 64;

    /** What a chosen block inherits: the keys that were read, or else another server's marks, and their uses. */
    private static final class Legacy {
        final List<byte[]> keys = new ArrayList<>();
        List<Long> marks = List.of();
        double uses;
    }

    private final OpenFile file;
    private final SortedFile sorted;
    private final Runnable betweenBlocks;
    private final NavigableMap<Integer, Legacy> legacies = new TreeMap<>();
    private final Map<Integer, MarkedBlock> fetched = new TreeMap<>();
    private int endBlock;
    private long bytes;

    private Warming(OpenFile file, Runnable betweenBlocks) throws IOException {
        this.file = file;
        this.betweenBlocks = betweenBlocks;
        this.sorted = file.load();
    }

    /**
     * Chooses, from {@code fromBlock} on, up to about {@code stepBytes} of blocks that hold a key that was read.
     *
     * @param betweenBlocks runs for each block that is chosen, and again when it is decoded
     */
    public static Warming of(OpenFile file, int fromBlock, long stepBytes, ReadKeys readKeys, Runnable betweenBlocks)
            throws IOException {
        Warming step = new Warming(file, betweenBlocks);
        step.endBlock = fromBlock;
        for (int stride = 0; stride < MAX_STRIDES && step.bytes <= stepBytes / 2 && !step.endsFile(); stride++) {
            step.chooseAmongNext(stepBytes - step.bytes, readKeys);
        }
        return step;
    }

    /** Chooses the blocks that another server has cached. */
    public static Warming of(OpenFile file, List<HotBlocks.Block> blocks) throws IOException {
        Warming step = new Warming(file, () -> {});
        for (HotBlocks.Block hot : blocks) {
            Legacy legacy = new Legacy();
            legacy.marks = hot.getMarksList();
            legacy.uses = hot.getUses();
            step.legacies.put(hot.getIndex(), legacy);
        }
        return step;
    }

    public List<Integer> chosenBlocks() {
        return List.copyOf(legacies.keySet());
    }

    public long bytes() {
        return bytes;
    }

    /** The first block that this step did not look at. */
    public int endBlock() {
        return endBlock;
    }

    public boolean endsFile() {
        return endBlock == sorted.blockCount();
    }

    /** The least key beyond the blocks that this step looked at. */
    public byte[] endKey() {
        return endBlock == 0 ? new byte[0] : Keys.successor(sorted.lastKey(endBlock - 1));
    }

    /**
     * Decodes and marks the chosen blocks.
     *
     * @param held stored blocks in the order of {@link #chosenBlocks}; those missing or empty come from storage
     */
    @CanIgnoreReturnValue
    public Warming fetch(List<ByteString> held) throws IOException {
        List<Integer> chosen = chosenBlocks();
        for (int i = 0; i < Math.min(held.size(), chosen.size()); i++) {
            Block block = OpenFile.decodeHeld(sorted, chosen.get(i), held.get(i));
            if (block != null) {
                accept(chosen.get(i), block);
            }
        }
        for (int from : chosen) {
            int to = from;
            while (legacies.containsKey(to) && !fetched.containsKey(to)) {
                to++;
            }
            List<Block> run = to > from ? sorted.readBlocks(from, to) : List.of();
            for (int i = 0; i < run.size(); i++) {
                accept(from + i, run.get(i));
            }
        }
        return this;
    }

    /** Lets reads find the blocks while the caller makes room for them. */
    public void stage() {
        file.stage(fetched);
    }

    public void cache() {
        cacheInPlaceOf(List.of());
    }

    public void cacheInPlaceOf(List<CachedBlock> outgoing) {
        file.cacheWarmed(fetched, index -> (int) Math.round(requireNonNull(legacies.get(index)).uses), outgoing);
    }

    private void chooseAmongNext(long strideBytes, ReadKeys readKeys) {
        byte[] start = endKey();
        long looked = 0;
        do {
            looked += sorted.rawBytes(endBlock++);
        } while (!endsFile() && looked + sorted.rawBytes(endBlock) <= strideBytes);

        readKeys.forEach(new KeyRange(start, endKey()), (key, uses) -> {
            // A key that was read may since have been deleted.
            if (sorted.mayContain(SortedFile.hash(key))) {
                Legacy legacy = legacies.computeIfAbsent(sorted.findBlock(key), this::choose);
                legacy.keys.add(key);
                legacy.uses += uses;
            }
        });
    }

    private Legacy choose(int index) {
        betweenBlocks.run();
        bytes += sorted.rawBytes(index);
        return new Legacy();
    }

    /** Without this, the next compaction would take the block for a cold one. */
    private static void carryMarks(List<byte[]> keys, MarkedBlock block) {
        keys.sort(Keys.ORDER);
        BlockCursor cursor = block.cursor();
        boolean more = cursor.next();
        for (byte[] key : keys) {
            while (more && cursor.compareKey(key) < 0) {
                more = cursor.next();
            }
            if (more && cursor.compareKey(key) == 0) {
                block.markRead(cursor.ordinal());
            }
        }
    }

    private void accept(int index, Block block) {
        MarkedBlock cached = new MarkedBlock(block);
        Legacy legacy = requireNonNull(legacies.get(index));
        cached.marks().addAll(legacy.marks);
        carryMarks(legacy.keys, cached);
        fetched.put(index, cached);
        betweenBlocks.run();
    }
}
