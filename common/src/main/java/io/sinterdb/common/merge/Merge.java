package io.sinterdb.common.merge;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.sorted.BlockCursor;
import io.sinterdb.common.sorted.BlockListener;
import io.sinterdb.common.sorted.FileScanner;
import io.sinterdb.common.sorted.RangeTombstone;
import io.sinterdb.common.sorted.RangeTombstones;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Piece;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Merges one key range of a job, from storage back to storage. It works in short steps, so that its caller can pace,
 * pre-empt or cancel it without blocking. One thread at a time may use it, and after a failure only to close it.
 */
public final class Merge implements Closeable {
    /** What a server that exists to merge lets each merge read ahead. */
    public static final int AMPLE_READ_BYTES = 64 << 20;

    private static final int STEP_BYTES = 256 << 10;

    /** What an entry costs beyond its bytes, so that tiny ones do not make a step long. */
    private static final long ENTRY_COST_BYTES = 16;

    private final ObjectStore store;
    private final Job job;
    private final CompactionFilters filters;
    private final List<FileRef> files;
    private final Inputs inputs;
    private final Outputs outputs;

    private @Nullable Retention retention;
    private RangeTombstones keptTombstones = RangeTombstones.NONE;

    /**
     * Touches no storage until the first step.
     *
     * @param readBudgetBytes the memory that the inputs share to read ahead into
     */
    public Merge(
            ObjectStore store,
            Job job,
            KeyRange part,
            Environment environment,
            BlockListener listener,
            CompactionFilters filters,
            int readBudgetBytes) {
        this.store = store;
        this.job = job;
        this.filters = filters;
        this.files = FileRefs.clip(job.getInputsList(), part);
        this.inputs = new Inputs(store, files, job.getReadAheadBytes(), readBudgetBytes);
        this.outputs = new Outputs(store, job, part, environment, listener);
    }

    /**
     * Merges about 256 KiB, or until a file ends.
     *
     * @return the next piece, if one is now durable. The pieces come in key order and tile the range.
     */
    public Optional<Piece> step() throws IOException {
        if (isDone()) {
            return Optional.empty();
        }
        if (retention == null) {
            retention = new Retention(job, readRangeTombstones(), filters);
            keptTombstones = retention.keptRangeTombstones();
            inputs.start();
        }
        for (long work = 0; work < STEP_BYTES; ) {
            if (!inputs.hasEntryBefore(outputs.limit())) {
                Optional<Piece> piece = outputs.passLimit(keptTombstones);
                if (piece.isPresent()) {
                    return piece;
                }
            } else if (outputs.isFull()) {
                return Optional.of(outputs.endPiece(inputs.first().entry().key(), keptTombstones));
            } else {
                work += canCopyBlock(retention) ? copyBlock() : mergeKey(retention);
            }
        }
        return Optional.empty();
    }

    /** Whether the last piece has been given. */
    public boolean isDone() {
        return outputs.isDone();
    }

    /** Returns the stored bytes of the input blocks reached so far. */
    public long bytesRead() {
        return inputs.bytesRead();
    }

    public long bytesWritten() {
        return outputs.bytesWritten();
    }

    /** Discards the unfinished file, if there is one. The files of the pieces given so far stay. */
    @Override
    public void close() throws IOException {
        try (inputs) {
            outputs.close();
        }
    }

    /** A range tombstone reaches beyond its file's entries, so all are read before any file is merged. */
    private RangeTombstones readRangeTombstones() throws IOException {
        List<RangeTombstone> tombstones = new ArrayList<>();
        for (FileRef file : files) {
            if (file.getStats().getRangeTombstones() > 0) {
                try (SortedFile open = SortedFile.open(store, file)) {
                    tombstones.addAll(open.rangeTombstones().within(FileRefs.range(file)));
                }
            }
        }
        return RangeTombstones.of(tombstones);
    }

    private boolean canCopyBlock(Retention retention) throws IOException {
        FileScanner first = inputs.first();
        return first.startsWholeBlock()
                && inputs.firstIsAloneThrough(first.lastKeyOfBlock())
                && KeyRange.compareEnds(first.lastKeyOfBlock(), outputs.limit()) < 0
                && retention.keepsAll(first.blockFromStart())
                && outputs.writer().canCopyBlock(first);
    }

    private long copyBlock() throws IOException {
        FileScanner first = inputs.first();
        int work = first.rawBytesOfBlock();
        outputs.writer().copyBlock(first);
        first.skipBlock();
        inputs.next();
        return work;
    }

    private long mergeKey(Retention retention) throws IOException {
        BlockCursor newest = inputs.first().entry();
        long work = newest.rawBytes() + ENTRY_COST_BYTES;
        long deletedBefore = Retention.NEVER;
        while (inputs.hasOlderVersion()) {
            BlockCursor older = inputs.olderVersion();
            work += older.rawBytes() + ENTRY_COST_BYTES;
            deletedBefore = Math.min(deletedBefore, retention.deletionTime(older));
            inputs.skipOlderVersion();
        }
        retention.write(newest, deletedBefore, outputs);
        inputs.next();
        return work;
    }
}
