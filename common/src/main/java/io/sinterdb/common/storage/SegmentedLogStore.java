package io.sinterdb.common.storage;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Logs as series of append-only files.
 *
 * <pre>
 * log/LOG/NUMBER.log       a {@link Segment}
 * log/LOG/trimmed/NUMBER   the segments below this number were let go; any other gap is damage
 * seal/LOG                 the writer must stop
 * seal/LOG.revoked         and its files were taken from it, in a store that can do so
 * </pre>
 */
final class SegmentedLogStore implements LogStore {
    /** A reader holds one segment in memory. */
    static final int SEGMENT_BYTES = 16 << 20;

    private final FileStore files;
    private final int segmentBytes;

    /** The writer whose start failed last. It alone may replace the file that it left. */
    @GuardedBy("this")
    private @Nullable SegmentWriter unstarted;

    SegmentedLogStore(FileStore files, int segmentBytes) {
        this.files = files;
        this.segmentBytes = segmentBytes;
    }

    @Override
    public synchronized Writer create(long log) throws IOException {
        SegmentWriter writer = unstarted != null && unstarted.log() == log
                ? unstarted
                : new SegmentWriter(files, log, sealOf(log), segmentBytes);
        unstarted = writer;
        writer.start();
        unstarted = null;
        return writer;
    }

    @Override
    public void seal(long log) throws IOException {
        files.createIfAbsent(sealOf(log), new byte[0]);
        if (files.canRevoke()) {
            // The writer looks for the seal after it starts a segment, so it never uses one that this listing misses.
            // It never returns to an older segment either, but replay needs their lengths settled too.
            for (long number : segments(log)) {
                files.revoke(new Segment(log, number).name());
            }
            files.createIfAbsent(proofOfSeal(log), new byte[0]);
        }
    }

    @Override
    public boolean isSealed(long log) throws IOException {
        return files.exists(proofOfSeal(log));
    }

    @Override
    public Optional<String> read(long log, long from, BatchConsumer consumer) throws IOException {
        List<Long> listed = segments(log);
        long last = listed.isEmpty() ? 0 : listed.get(listed.size() - 1);
        return new SegmentReader(files, trimmed(log), from, consumer).read(log, last);
    }

    @Override
    public void trim(long log, long position) throws IOException {
        long keep = Segment.at(log, position).number();
        List<Long> older =
                segments(log).stream().filter(number -> number < keep).toList();
        if (!older.isEmpty()) {
            trimmed(log).raiseTo(keep);
            for (long number : older) {
                files.delete(new Segment(log, number).name());
            }
        }
    }

    @Override
    public List<Long> list() throws IOException {
        return ObjectNames.numberedDirectories(files.list(Segment.DIRECTORY), Segment.DIRECTORY);
    }

    @Override
    public void delete(long log) throws IOException {
        if (!isSealed(log)) {
            throw new IOException("log " + log + " is not sealed, so its writer may still need it");
        }
        trim(log, Long.MAX_VALUE);
        trimmed(log).erase();
    }

    @Override
    public void close() throws IOException {
        files.close();
    }

    private List<Long> segments(long log) throws IOException {
        String directory = Segment.directoryOf(log);
        return ObjectNames.numbers(files.list(directory), directory, Segment.SUFFIX);
    }

    private Watermark trimmed(long log) {
        return new Watermark(files, Segment.directoryOf(log) + "/trimmed");
    }

    private String proofOfSeal(long log) {
        return files.canRevoke() ? sealOf(log) + ".revoked" : sealOf(log);
    }

    private static String sealOf(long log) {
        return "seal/" + log;
    }
}
