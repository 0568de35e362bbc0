package io.sinterdb.common.storage;

import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * One file of a log, and its format. Segments are numbered from 1 without gaps.
 *
 * <pre>
 * segment:  header  frame*  [a frame of length -1 and no batch: the next segment exists]
 * header:   an {@link Envelope} around  log:8  previous.synced:4  previous.written:4
 * frame:    length:4  synced:4  crc32c(batch):4  crc32c(log, segment, offset, these three):4  batch
 * </pre>
 *
 * <p>A header says where the segment before it ends, so only a log's last segment can have a torn tail; closing a log
 * adds an empty one. A frame's {@code synced} says how much of its segment was durable before the frame was written,
 * which tells damage in the midst of the last segment from a torn tail.
 */
record Segment(long log, long number) {
    static final String DIRECTORY = "log";
    static final String SUFFIX = ".log";
    static final int HEADER_BYTES = Envelope.OVERHEAD_BYTES + 16;
    static final int FRAME_BYTES = 16;
    static final int CONTINUED = -1;

    private static final Envelope HEADER = new Envelope("log segment header", "SLOG", 1);

    /** How many of a segment's bytes its writer appended with success, and how many of those it synced. */
    record Extent(int synced, int written) {}

    /** A frame whose first sixteen bytes are intact. */
    record Frame(int length, int synced, int batchChecksum) {}

    static String directoryOf(long log) {
        return DIRECTORY + "/" + log;
    }

    static Segment at(long log, long position) {
        return new Segment(log, position >>> Integer.SIZE);
    }

    static int checksum(ByteBuffer bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes.duplicate());
        return (int) crc.getValue();
    }

    String name() {
        return ObjectNames.numbered(directoryOf(log), number, SUFFIX);
    }

    Segment next() {
        return new Segment(log, number + 1);
    }

    long position(int offset) {
        return number << Integer.SIZE | offset;
    }

    ByteBuffer encodeHeader(Extent previous) {
        ByteBuffer fields =
                ByteBuffer.allocate(16).putLong(log).putInt(previous.synced()).putInt(previous.written());
        return ByteBuffer.wrap(HEADER.wrap(number, fields.flip()));
    }

    /** Returns the extent of the segment before this one, or nothing if the header is damaged. */
    Optional<Extent> decodeHeader(byte[] header) throws CorruptionException {
        if (!HEADER.isIntact(name(), number, header)) {
            return Optional.empty();
        }
        ByteBuffer fields = ByteBuffer.wrap(HEADER.unwrap(name(), number, header));
        return fields.remaining() == 16 && fields.getLong() == log
                ? Optional.of(new Extent(fields.getInt(), fields.getInt()))
                : Optional.empty();
    }

    ByteBuffer encodeFrame(int offset, Frame frame) {
        return ByteBuffer.allocate(FRAME_BYTES)
                .putInt(frame.length())
                .putInt(frame.synced())
                .putInt(frame.batchChecksum())
                .putInt(checksum(offset, frame))
                .flip();
    }

    Optional<Frame> decodeFrame(ByteBuffer segment, int offset) {
        if (segment.limit() - offset < FRAME_BYTES) {
            return Optional.empty();
        }
        int synced = segment.getInt(offset + 4);
        if (synced < HEADER_BYTES || synced > offset) {
            return Optional.empty();
        }
        Frame frame = new Frame(segment.getInt(offset), synced, segment.getInt(offset + 8));
        return segment.getInt(offset + 12) == checksum(offset, frame) ? Optional.of(frame) : Optional.empty();
    }

    private int checksum(int offset, Frame frame) {
        return checksum(ByteBuffer.allocate(28)
                .putLong(log)
                .putLong(position(offset))
                .putInt(frame.length())
                .putInt(frame.synced())
                .putInt(frame.batchChecksum())
                .flip());
    }
}
