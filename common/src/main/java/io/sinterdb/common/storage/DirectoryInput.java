package io.sinterdb.common.storage;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** Reads of one file. Interrupting a reader closes the channel under all the others, who then open it again. */
final class DirectoryInput implements ObjectStore.Input {
    /** The JDK reads through a direct buffer as large as the request, and keeps it for the thread's life. */
    private static final int MAX_READ_BYTES = 256 << 10;

    private final Path file;
    private volatile FileChannel channel;

    @GuardedBy("this")
    private boolean closed;

    DirectoryInput(Path file) throws IOException {
        this.file = file;
        this.channel = FileChannel.open(file);
    }

    @Override
    public void read(long position, byte[] into, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            try {
                ByteBuffer part = ByteBuffer.wrap(into, offset + done, Math.min(length - done, MAX_READ_BYTES));
                int count = channel.read(part, position + done);
                if (count < 0) {
                    throw new EOFException(file + " ends before offset " + (position + length));
                }
                done += count;
            } catch (ClosedByInterruptException e) {
                throw e;
            } catch (ClosedChannelException e) {
                reopen();
            }
        }
    }

    @Override
    public synchronized void close() throws IOException {
        closed = true;
        channel.close();
    }

    private synchronized void reopen() throws IOException {
        if (closed) {
            throw new ClosedChannelException();
        }
        if (!channel.isOpen()) {
            channel = FileChannel.open(file);
        }
    }
}
