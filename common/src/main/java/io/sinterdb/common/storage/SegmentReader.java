package io.sinterdb.common.storage;

import io.sinterdb.common.storage.Segment.Extent;
import io.sinterdb.common.storage.Segment.Frame;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.Optional;

/** One pass over a segmented log, which its writer may still be extending and trimming. */
final class SegmentReader {
    private final FileStore files;
    private final Watermark trimmed;
    private final long from;
    private final LogStore.BatchConsumer consumer;
    private Optional<String> warning = Optional.empty();

    SegmentReader(FileStore files, Watermark trimmed, long from, LogStore.BatchConsumer consumer) {
        this.files = files;
        this.trimmed = trimmed;
        this.from = from;
        this.consumer = consumer;
    }

    Optional<String> read(long log, long lastListed) throws IOException {
        long first = Math.max(Segment.at(log, from).number(), trimmed.get());
        // Segments up to this one are known to have been started with success. The last listed may be a failed start.
        long started = Math.max(first, lastListed - 1);
        long end = Segment.at(log, Long.MAX_VALUE).number();
        for (long number = Math.max(first, 1); number < end && number <= Math.max(started, lastListed); ) {
            Segment segment = new Segment(log, number);
            try {
                if (readSegment(segment, number <= started)) {
                    started = Math.max(started, number + 1);
                }
                number++;
            } catch (NoSuchFileException e) {
                long kept = trimmed.get();
                if (kept <= number && number <= started) {
                    throw new CorruptionException(segment.name(), 0, "this segment of the log is missing");
                }
                started = Math.max(started, kept);
                number = Math.max(kept, number + 1);
            }
        }
        return warning;
    }

    /** Gives the segment's batches, and returns whether it ends with the mark that another follows. */
    private boolean readSegment(Segment segment, boolean started) throws IOException {
        Optional<Extent> extent = extentOf(segment);
        int limit = extent.map(Extent::written).orElse(Integer.MAX_VALUE);
        ByteBuffer bytes = load(segment);
        int offset = deliver(segment, bytes, 0, limit);
        if (offset < limit && wasDurable(segment, bytes, offset)) {
            // A live writer may have filled the gap while the file was being read. Damage is still there afterwards.
            bytes = load(segment);
            int gap = offset;
            offset = deliver(segment, bytes, gap, limit);
            if (offset == gap) {
                throw damage(segment, offset);
            }
        }
        if (offset < extent.map(Extent::synced).orElse(started ? Segment.HEADER_BYTES : 0)) {
            throw damage(segment, offset);
        }
        boolean continued = segment.decodeFrame(bytes, offset)
                .filter(frame -> frame.length() == Segment.CONTINUED)
                .isPresent();
        if (extent.isPresent() ? offset < limit : !continued && !isBlank(bytes, offset)) {
            warning = Optional.of("cut the torn tail of " + segment.name() + " at offset " + offset);
        }
        return continued;
    }

    /** Gives the intact batches from {@code start} on, and returns the offset after the last. */
    private int deliver(Segment segment, ByteBuffer bytes, int start, int limit) throws IOException {
        byte[] header = new byte[Math.min(bytes.limit(), Segment.HEADER_BYTES)];
        bytes.get(0, header);
        if (segment.decodeHeader(header).isEmpty()) {
            return 0;
        }
        int offset = Math.max(start, Segment.HEADER_BYTES);
        while (offset < limit) {
            Frame frame = segment.decodeFrame(bytes, offset).orElse(null);
            int body = offset + Segment.FRAME_BYTES;
            if (frame == null || frame.length() < 0 || frame.length() > bytes.limit() - body) {
                break;
            }
            ByteBuffer batch = bytes.slice(body, frame.length());
            if (Segment.checksum(batch) != frame.batchChecksum()) {
                break;
            }
            if (segment.position(offset) >= from) {
                consumer.accept(batch);
            }
            offset = body + frame.length();
        }
        return offset;
    }

    /** Returns where the next segment's header says that this one ends. */
    private Optional<Extent> extentOf(Segment segment) throws IOException {
        byte[] header = new byte[Segment.HEADER_BYTES];
        try (ObjectStore.Input input = files.open(segment.next().name())) {
            input.read(0, header, 0, header.length);
        } catch (NoSuchFileException | EOFException e) {
            return Optional.empty();
        }
        return segment.next().decodeHeader(header);
    }

    private ByteBuffer load(Segment segment) throws IOException {
        return ByteBuffer.wrap(files.read(segment.name()));
    }

    /** Whether some later frame testifies that the bytes at {@code offset} had been synced. */
    private static boolean wasDurable(Segment segment, ByteBuffer bytes, int offset) {
        for (int later = offset + 1; later < bytes.limit(); later++) {
            Optional<Frame> frame = segment.decodeFrame(bytes, later);
            if (frame.isPresent() && frame.get().synced() > offset) {
                return true;
            }
        }
        return false;
    }

    private static boolean isBlank(ByteBuffer bytes, int offset) {
        for (int i = offset; i < bytes.limit(); i++) {
            if (bytes.get(i) != 0) {
                return false;
            }
        }
        return true;
    }

    private static CorruptionException damage(Segment segment, int offset) {
        return new CorruptionException(segment.name(), offset, "a synced part of the log is damaged or missing");
    }
}
