package io.sinterdb.common.storage;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;

/**
 * Gives a payload a format, a version and a checksum. The checksum also covers the number under which the payload
 * is stored, so a file under the wrong name counts as damaged.
 *
 * <pre>
 * magic:4  version:4  payload  crc32c:4        (big-endian)
 * </pre>
 *
 * @param format how errors name the format
 * @param magic four ASCII characters
 * @param version the one that this release writes, and the newest that it reads
 */
public record Envelope(String format, String magic, int version) {
    public static final int OVERHEAD_BYTES = 12;

    private static final int PAYLOAD_OFFSET = 8;

    public byte[] wrap(long number, ByteBuffer payload) {
        ByteBuffer stored = ByteBuffer.allocate(OVERHEAD_BYTES + payload.remaining());
        stored.putInt(magicNumber()).putInt(version).put(payload.duplicate());
        return stored.putInt(checksum(number, stored.array())).array();
    }

    public byte[] unwrap(String file, long number, byte[] stored) throws CorruptionException {
        if (!isIntact(file, number, stored)) {
            throw new CorruptionException(file, 0, "the " + format + " does not match its checksum");
        }
        return Arrays.copyOfRange(stored, PAYLOAD_OFFSET, stored.length - Integer.BYTES);
    }

    /** Throws only for a version above its own: a layout that this release cannot judge, or a damaged field. */
    boolean isIntact(String file, long number, byte[] stored) throws CorruptionException {
        ByteBuffer fields = ByteBuffer.wrap(stored);
        if (stored.length < OVERHEAD_BYTES || fields.getInt() != magicNumber()) {
            return false;
        }
        int found = fields.getInt();
        if (found > version) {
            throw isIntactButForVersion(number, stored)
                    ? new CorruptionException(file, Integer.BYTES, "the version of the " + format + " is damaged")
                    : CorruptionException.newerFormat(file, Integer.BYTES, format, found, version);
        }
        return matchesChecksum(number, stored);
    }

    private boolean isIntactButForVersion(long number, byte[] stored) {
        ByteBuffer mended = ByteBuffer.wrap(stored.clone());
        return IntStream.rangeClosed(1, version)
                .anyMatch(known -> matchesChecksum(
                        number, mended.putInt(Integer.BYTES, known).array()));
    }

    private static boolean matchesChecksum(long number, byte[] stored) {
        return ByteBuffer.wrap(stored).getInt(stored.length - Integer.BYTES) == checksum(number, stored);
    }

    private int magicNumber() {
        return ByteBuffer.wrap(magic.getBytes(StandardCharsets.US_ASCII)).getInt();
    }

    private static int checksum(long number, byte[] stored) {
        CRC32C crc = new CRC32C();
        crc.update(ByteBuffer.allocate(Long.BYTES).putLong(0, number));
        crc.update(stored, 0, stored.length - Integer.BYTES);
        return (int) crc.getValue();
    }
}
