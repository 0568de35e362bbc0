package io.sinterdb.common.sorted;

import io.sinterdb.common.storage.CorruptionException;
import java.nio.charset.StandardCharsets;

/**
 * The end of a file. Every version keeps this layout, so that a newer file is told apart from a damaged one.
 *
 * <pre>
 * footer := metadata-position:u64  version:u32  crc32c(those two):u32  "SinterSF"
 * </pre>
 */
final class Footer {
    static final int BYTES = 24;
    static final int VERSION = 1;

    private static final int SUMMED_BYTES = Long.BYTES + Integer.BYTES;
    private static final long MAGIC = Bytes.longAt("SinterSF".getBytes(StandardCharsets.US_ASCII), 0);

    private Footer() {}

    static void write(long metadataPosition, Bytes out) {
        out.putLong(metadataPosition);
        out.putInt(VERSION);
        out.putInt(Frame.checksum(out.array(), out.length() - SUMMED_BYTES, SUMMED_BYTES));
        out.putLong(MAGIC);
    }

    /** Returns where the metadata starts, given the last bytes of a file. */
    static long metadataPosition(String file, long fileLength, byte[] tail) throws CorruptionException {
        long position = Math.max(0, fileLength - BYTES);
        int at = tail.length - BYTES;
        if (at < 0 || Bytes.longAt(tail, tail.length - Long.BYTES) != MAGIC) {
            throw new CorruptionException(file, position, "it does not end as a sorted file does");
        }
        if (Frame.checksum(tail, at, SUMMED_BYTES) != Bytes.intAt(tail, at + SUMMED_BYTES)) {
            throw new CorruptionException(file, position, "the footer's checksum does not match");
        }
        int version = Bytes.intAt(tail, at + Long.BYTES);
        if (version > VERSION) {
            throw CorruptionException.newerFormat(file, position, "sorted file", version, VERSION);
        }
        long metadata = Bytes.longAt(tail, at);
        if (version < 1 || metadata < 0 || metadata >= position || position - metadata > Integer.MAX_VALUE / 2) {
            throw new CorruptionException(file, position, "the footer is malformed");
        }
        return metadata;
    }
}
