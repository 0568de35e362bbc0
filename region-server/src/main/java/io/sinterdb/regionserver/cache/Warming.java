package io.sinterdb.regionserver.cache;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.sorted.Block;
import io.sinterdb.common.sorted.BlockBuffer;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.proto.internal.HotBlocks;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.ObjDoubleConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One step's worth of a file's hot blocks on their way into the cache: chosen, fetched and shelved, then seated.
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

    /** A block with fewer uses than this was read once, if at all, while the cache last turned over. */
    private static final double REPEATED_USE = 1.5;

    private final OpenFile file;
    private final SortedFile sorted;
    private final Runnable betweenBlocks;
    private final NavigableMap<Integer, Legacy> legacies = new TreeMap<>();
    private final Map<Integer, CachedBlock> shelved = new TreeMap<>();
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

    /** Leaves out the coldest blocks until the rest fit in {@code roomBytes}, but none that was read more than once. */
    public void fitInto(long roomBytes) {
        List<Map.Entry<Integer, Legacy>> coldestFirst = legacies.entrySet().stream()
                .filter(chosen -> chosen.getValue().uses < REPEATED_USE)
                .map(chosen -> Map.entry(chosen.getKey(), chosen.getValue()))
                .sorted(Comparator.comparingDouble(chosen -> chosen.getValue().uses))
                .toList();
        for (int i = 0; i < coldestFirst.size() && bytes > roomBytes; i++) {
            legacies.remove(coldestFirst.get(i).getKey());
            bytes -= sorted.rawBytes(coldestFirst.get(i).getKey());
        }
    }

    /**
     * Decodes the chosen blocks into the cache's memory, where reads find them. Unless this fails, the caller must then
     * {@linkplain #seatInPlaceOf seat} them.
     *
     * @param held stored blocks in the order of {@link #chosenBlocks}; those missing or empty come from storage
     */
    public Warming fetch(List<ByteString> held) throws IOException {
        List<Integer> chosen = chosenBlocks();
        try (BlockBuffer buffer = BlockBuffer.borrow()) {
            for (int i = 0; i < Math.min(held.size(), chosen.size()); i++) {
                Block block = OpenFile.decodeHeld(sorted, chosen.get(i), held.get(i), buffer);
                if (block != null) {
                    shelve(block, chosen.get(i));
                }
            }
            for (int from : chosen) {
                int to = from;
                while (legacies.containsKey(to) && !shelved.containsKey(to)) {
                    to++;
                }
                if (to > from) {
                    sorted.readBlocks(from, to, buffer, this::shelve);
                }
            }
            return this;
        } catch (IOException | RuntimeException e) {
            seat();
            throw e;
        }
    }

    public void seat() {
        seatInPlaceOf(List.of());
    }

    public void seatInPlaceOf(List<CachedBlock> outgoing) {
        file.cache().seatInPlaceOf(outgoing, shelved.values());
    }

    private void chooseAmongNext(long strideBytes, ReadKeys readKeys) {
        byte[] start = endKey();
        long looked = 0;
        do {
            looked += sorted.rawBytes(endBlock++);
        } while (!endsFile() && looked + sorted.rawBytes(endBlock) <= strideBytes);
        readKeys.forEach(new KeyRange(start, endKey()), new Chooser());
    }

    /** Each source gives its keys in order, so most fall in the same block as the one before and need no search. */
    private final class Chooser implements ObjDoubleConsumer<byte[]> {
        private @Nullable Legacy latest;
        private int latestIndex;

        @Override
        public void accept(byte[] key, double uses) {
            if (latest == null || !sorted.spans(latestIndex, key)) {
                // A key that was read may since have been deleted.
                if (!sorted.mayContain(SortedFile.hash(key))) {
                    return;
                }
                latestIndex = sorted.findBlock(key);
                latest = legacies.computeIfAbsent(latestIndex, this::choose);
            }
            latest.keys.add(key);
            latest.uses += uses;
        }

        private Legacy choose(int index) {
            betweenBlocks.run();
            bytes += sorted.rawBytes(index);
            return new Legacy();
        }
    }

    private void shelve(Block block, int index) {
        CachedBlock cached = file.shelveWarmed(index, block);
        shelved.put(index, cached);
        requireNonNull(legacies.get(index)).passTo(block, cached.marks());
        betweenBlocks.run();
    }
}
