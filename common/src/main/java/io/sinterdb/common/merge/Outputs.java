package io.sinterdb.common.merge;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.sorted.BlockListener;
import io.sinterdb.common.sorted.RangeTombstone;
import io.sinterdb.common.sorted.RangeTombstones;
import io.sinterdb.common.sorted.SortedFileWriter;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Piece;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Cuts what a merge writes into pieces that tile its key range, each with at most one file. */
final class Outputs implements Closeable {
    private final ObjectStore store;
    private final Job job;
    private final Environment environment;
    private final BlockListener listener;
    private final long targetBytes;

    /** The keys at which a file must end, the last of them the end of the whole range. */
    private final Queue<byte[]> limits = new ArrayDeque<>();

    private byte[] pieceStart;
    private @Nullable SortedFileWriter writer;
    private long finishedBytes;

    Outputs(ObjectStore store, Job job, KeyRange part, Environment environment, BlockListener listener) {
        this.store = store;
        this.job = job;
        this.environment = environment;
        this.listener = listener;
        this.targetBytes = job.getOutput().getTargetFileBytes();
        this.pieceStart = part.start();
        job.getOutput().getCutKeysList().stream()
                .map(ByteString::toByteArray)
                .filter(key -> part.contains(key) && !Arrays.equals(key, part.start()))
                .sorted(Keys.ORDER)
                .forEach(limits::add);
        limits.add(part.end());
    }

    /** Returns the writer of the present piece, which must then be given something. */
    SortedFileWriter writer() throws IOException {
        if (writer == null) {
            String name = FileNames.ofJob(job.getRegion(), job.getId(), environment.randomLong());
            writer = new SortedFileWriter(store, name, job.getOutput(), environment.currentTimeMillis(), listener);
        }
        return writer;
    }

    /** Returns the end bound that the present file must not reach. */
    byte[] limit() {
        return limits.element();
    }

    boolean isFull() {
        return writer != null && targetBytes > 0 && writer.length() >= targetBytes;
    }

    boolean isDone() {
        return limits.isEmpty();
    }

    /** Moves past the limit. A piece that holds nothing yet goes on, unless it is the last. */
    Optional<Piece> passLimit(RangeTombstones tombstones) throws IOException {
        boolean empty = writer == null
                && tombstones.within(new KeyRange(pieceStart, limit())).isEmpty();
        Optional<Piece> piece =
                empty && limits.size() > 1 ? Optional.empty() : Optional.of(endPiece(limit(), tombstones));
        limits.remove();
        return piece;
    }

    /** Ends the present piece before {@code end}, with the parts of the range tombstones that fall within it. */
    Piece endPiece(byte[] end, RangeTombstones tombstones) throws IOException {
        KeyRange range = new KeyRange(pieceStart, end);
        Piece.Builder piece = Piece.newBuilder().setRange(range.toProto());
        List<RangeTombstone> within = tombstones.within(range);
        if (writer != null || !within.isEmpty()) {
            within.forEach(writer()::add);
            FileRef file = writer().finish();
            piece.setFile(file.toBuilder().setLevel(job.getOutputLevel()).setRun(job.getOutputRun()));
            finishedBytes += file.getLength();
            close();
        }
        pieceStart = end;
        return piece.build();
    }

    long bytesWritten() {
        return finishedBytes + (writer == null ? 0 : writer.storedLength());
    }

    /** Discards the present file, unless it is finished. */
    @Override
    public void close() throws IOException {
        try (SortedFileWriter closing = writer) {
            writer = null;
        }
    }
}
