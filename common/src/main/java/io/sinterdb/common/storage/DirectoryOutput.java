package io.sinterdb.common.storage;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;

/** A file being written in a directory. */
final class DirectoryOutput implements ObjectStore.Output {
    private static final int BUFFER_BYTES = 128 << 10;
    /** One sync of a whole large file would hold up every sync of a log on the same disk. */
    private static final int SYNC_BYTES = 8 << 20;

    private final DirectoryStore store;
    private final String name;
    private final FileChannel channel;
    private final OutputStream buffer;
    private long unsyncedBytes;
    private boolean finished;

    DirectoryOutput(DirectoryStore store, String name, FileChannel channel) {
        this.store = store;
        this.name = name;
        this.channel = channel;
        this.buffer = new BufferedOutputStream(Channels.newOutputStream(channel), BUFFER_BYTES);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        buffer.write(bytes, offset, length);
        unsyncedBytes += length;
        if (unsyncedBytes >= SYNC_BYTES) {
            channel.force(false);
            unsyncedBytes = 0;
        }
    }

    @Override
    public void finish() throws IOException {
        buffer.flush();
        channel.force(true);
        channel.close();
        store.syncParents(name);
        finished = true;
    }

    @Override
    public void close() throws IOException {
        if (!finished) {
            try (channel) {
                store.delete(name);
            }
        }
    }
}
