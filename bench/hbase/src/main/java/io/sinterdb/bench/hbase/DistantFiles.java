package io.sinterdb.bench.hbase;

import java.io.IOException;
import java.io.InterruptedIOException;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSInputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;

/**
 * Local files whose reads are late, as Sinter's are under {@code storage.read-delay}. A positional read pays each time.
 * A stream, as a compaction reads, pays once for as much as Sinter's merge reads ahead.
 */
public final class DistantFiles extends RawLocalFileSystem {
    static final long DELAY_MILLIS = Long.getLong("bench.read-delay", 0);

    private static final int READ_AHEAD_BYTES = 1 << 20;

    @Override
    public FSDataInputStream open(Path path, int bufferSize) throws IOException {
        return new FSDataInputStream(new Delayed(super.open(path, bufferSize)));
    }

    private static final class Delayed extends FSInputStream {
        private final FSDataInputStream file;
        private long paidBytes;

        Delayed(FSDataInputStream file) {
            this.file = file;
        }

        @Override
        public int read(long position, byte[] into, int offset, int length) throws IOException {
            pause();
            return file.read(position, into, offset, length);
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            payFor(length);
            return file.read(into, offset, length);
        }

        @Override
        public int read() throws IOException {
            payFor(1);
            return file.read();
        }

        @Override
        public void seek(long position) throws IOException {
            file.seek(position);
        }

        @Override
        public long getPos() throws IOException {
            return file.getPos();
        }

        @Override
        public boolean seekToNewSource(long position) {
            return false;
        }

        @Override
        public int available() throws IOException {
            return file.available();
        }

        @Override
        public void close() throws IOException {
            file.close();
        }

        private void payFor(int bytes) throws IOException {
            for (paidBytes -= bytes; paidBytes < 0; paidBytes += READ_AHEAD_BYTES) {
                pause();
            }
        }

        private static void pause() throws InterruptedIOException {
            try {
                Thread.sleep(DELAY_MILLIS);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException();
            }
        }
    }
}
