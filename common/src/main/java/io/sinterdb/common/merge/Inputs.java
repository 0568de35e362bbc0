package io.sinterdb.common.merge;

import com.google.common.io.Closer;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.sorted.BlockCursor;
import io.sinterdb.common.sorted.FileScanner;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** The entries of overlapping files in key order, and the versions of one key from newest to oldest. */
final class Inputs implements Closeable {
    private static final int LEAST_READ_AHEAD_BYTES = 32 << 10;

    private final List<Chain> chains = new ArrayList<>();

    /** The chains that have an entry, in the order of those entries. Unlike a heap, it shows the runner-up at once. */
    private final Chain[] ranked;

    private int started;
    private int size;

    Inputs(ObjectStore store, List<FileRef> files, int readAheadBytes, int budgetBytes) {
        List<List<FileRef>> runs = disjointRuns(files);
        for (List<FileRef> run : runs) {
            chains.add(new Chain(
                    store, run, Math.min(readAheadBytes, Math.max(LEAST_READ_AHEAD_BYTES, budgetBytes / runs.size()))));
        }
        ranked = new Chain[chains.size()];
    }

    /** Reads the first entry of each chain, once. */
    void start() throws IOException {
        while (started < chains.size()) {
            Chain chain = chains.get(started++);
            if (chain.next()) {
                System.arraycopy(ranked, 0, ranked, 1, size++);
                ranked[0] = chain;
                sink(0);
            }
        }
    }

    boolean hasEntryBefore(byte[] end) {
        return size > 0 && (end.length == 0 || ranked[0].entry.compareKey(end) < 0);
    }

    /** Returns the scanner that stands on the newest version of the least key. */
    FileScanner first() {
        return ranked[0].scanner;
    }

    /** Whether the first scanner has every entry up to and including {@code key}. */
    boolean firstIsAloneThrough(byte[] key) {
        return size == 1 || ranked[1].entry.compareKey(key) > 0;
    }

    boolean hasOlderVersion() {
        return size > 1 && ranked[1].entry.compareKey(ranked[0].entry) == 0;
    }

    BlockCursor olderVersion() {
        return ranked[1].entry;
    }

    void skipOlderVersion() throws IOException {
        advance(1);
    }

    void next() throws IOException {
        advance(0);
    }

    long bytesRead() {
        return chains.stream().mapToLong(chain -> chain.scanner.bytesRead()).sum();
    }

    @Override
    public void close() throws IOException {
        try (Closer closer = Closer.create()) {
            chains.forEach(closer::register);
        }
    }

    private void advance(int rank) throws IOException {
        if (ranked[rank].next()) {
            sink(rank);
        } else {
            System.arraycopy(ranked, rank + 1, ranked, rank, --size - rank);
        }
    }

    private void sink(int rank) {
        Chain chain = ranked[rank];
        int low = rank;
        int high = size - 1;
        while (low < high) {
            int middle = (low + high + 1) >>> 1;
            if (precedes(ranked[middle].entry, chain.entry)) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        System.arraycopy(ranked, rank + 1, ranked, rank, low - rank);
        ranked[low] = chain;
    }

    private static boolean precedes(BlockCursor a, BlockCursor b) {
        int order = a.compareKey(b);
        return order < 0 || (order == 0 && a.sequence() > b.sequence());
    }

    /** Deals the files into as few runs as their overlaps allow, whatever levels they carry. */
    private static List<List<FileRef>> disjointRuns(List<FileRef> files) {
        List<FileRef> byStart = new ArrayList<>(files);
        byStart.sort(Comparator.comparing(FileRefs::range, KeyRange.BY_START));
        List<List<FileRef>> runs = new ArrayList<>();
        for (FileRef file : byStart) {
            byte[] start = FileRefs.range(file).start();
            runs.stream()
                    .filter(run -> !FileRefs.range(run.get(run.size() - 1)).endsAfter(start))
                    .findFirst()
                    .ifPresentOrElse(run -> run.add(file), () -> runs.add(new ArrayList<>(List.of(file))));
        }
        return runs;
    }
}
