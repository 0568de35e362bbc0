package io.sinterdb.common.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/**
 * Appends to a file in a directory. Syncing a file that grew also commits the file system's journal, so small synced
 * appends overwrite zeros that were written ahead of them.
 */
final class DirectoryAppender implements FileStore.Appender {
    private static final ByteBuffer ZEROS = ByteBuffer.allocateDirect(256 << 10).asReadOnlyBuffer();
    /** For larger appends, writing every byte twice costs more than the journal does. */
    private static final int SMALL_APPEND_BYTES = 32 << 10;

    private final FileChannel channel;
    private long end;
    private long zeroedEnd;

    DirectoryAppender(FileChannel channel) {
        this.channel = channel;
    }

    @Override
    public void append(boolean sync, ByteBuffer... parts) throws IOException {
        long length = 0;
        for (ByteBuffer part : parts) {
            length += part.remaining();
        }
        boolean first = end == 0;
        for (long left = length; left > 0; ) {
            left -= channel.write(parts);
        }
        end += length;
        if (sync) {
            // A file that never gets a second append stays small.
            if (!first && end > zeroedEnd && length <= SMALL_APPEND_BYTES) {
                zeroedEnd = end + channel.write(ZEROS.duplicate(), end);
            }
            channel.force(false);
        }
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
