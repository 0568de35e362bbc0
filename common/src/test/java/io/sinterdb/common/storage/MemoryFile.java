package io.sinterdb.common.storage;

import java.io.EOFException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.random.RandomGenerator;

/** A file of {@link MemoryStorage}, guarded by the lock on the map that holds it. */
final class MemoryFile {
    private final MemoryStore writer;
    private byte[] bytes = new byte[0];
    private int length;
    private int synced;

    MemoryFile(MemoryStore writer) {
        this.writer = writer;
    }

    @SuppressWarnings("ReferenceEquality")
    boolean isWrittenBy(MemoryStore store) {
        return writer == store;
    }

    int length() {
        return length;
    }

    byte[] content() {
        return Arrays.copyOf(bytes, length);
    }

    void read(long position, byte[] into, int offset, int count) throws EOFException {
        if (position + count > length) {
            throw new EOFException("the file ends before offset " + (position + count));
        }
        System.arraycopy(bytes, (int) position, into, offset, count);
    }

    void append(ByteBuffer part) {
        int count = part.remaining();
        if (length + count > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(length + count, 2 * bytes.length));
        }
        part.get(bytes, length, count);
        length += count;
    }

    void sync() {
        synced = length;
    }

    void replace(byte[] content) {
        bytes = content.clone();
        length = content.length;
        sync();
    }

    /** Keeps any prefix of the unsynced bytes, perhaps with a hole, since disks write pages in any order. */
    void tear(RandomGenerator random) {
        if (synced < length) {
            length = switch (random.nextInt(3)) {
                case 0 -> synced;
                case 1 -> length;
                default -> random.nextInt(synced, length);
            };
            if (synced < length && random.nextInt(4) == 0) {
                int hole = random.nextInt(synced, length);
                Arrays.fill(bytes, hole, random.nextInt(hole, length) + 1, (byte) 0);
            }
            sync();
        }
    }
}
