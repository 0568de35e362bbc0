package io.sinterdb.common.storage;

import io.sinterdb.common.storage.FileStore.Appender;
import io.sinterdb.common.storage.Segment.Extent;
import io.sinterdb.common.storage.Segment.Frame;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileAlreadyExistsException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes a segmented log. A file on which anything failed is never touched again, since nothing says what a failed
 * write or sync left in it: the next append starts a segment whose header says where the good bytes ended.
 */
final class SegmentWriter implements LogStore.Writer {
    private static final Logger LOG = LoggerFactory.getLogger(SegmentWriter.class);

    private final FileStore files;
    private final String seal;
    private final int segmentBytes;

    private Segment segment;
    /** Null once the segment has been given up. */
    private @Nullable Appender file;

    private int written;
    private int synced;
    /** Whether a failed attempt may have left a file under the next segment's name. */
    private boolean nextIsLittered;

    private boolean fenced;
    private boolean closed;

    SegmentWriter(FileStore files, long log, String seal, int segmentBytes) {
        this.files = files;
        this.seal = seal;
        this.segmentBytes = segmentBytes;
        this.segment = new Segment(log, 0);
    }

    long log() {
        return segment.log();
    }

    /** Creates the first segment. After a failure it may be called again. */
    void start() throws IOException {
        checkSeal();
        String directory = Segment.directoryOf(segment.log());
        if (!nextIsLittered && !files.list(directory).isEmpty()) {
            throw new FileAlreadyExistsException(directory, null, "a log has only one writer");
        }
        roll();
    }

    @Override
    public void append(ByteBuffer batch, boolean sync) throws IOException {
        checkUsable();
        try {
            Appender target = file == null || written >= segmentBytes ? startSegment() : file;
            Frame frame = new Frame(batch.remaining(), synced, Segment.checksum(batch));
            target.append(sync, segment.encodeFrame(written, frame), batch.duplicate());
            // Recovery seals and then reads, so a batch that was written before the seal is seen.
            if (!files.canRevoke()) {
                checkSeal();
            }
            written += Segment.FRAME_BYTES + frame.length();
            if (sync) {
                synced = written;
            }
        } catch (IOException e) {
            throw giveUpSegment(e);
        }
    }

    @Override
    public long position() {
        return segment.position(written);
    }

    @Override
    public void roll() throws IOException {
        checkUsable();
        try {
            if (file == null || written > Segment.HEADER_BYTES) {
                startSegment();
            }
        } catch (IOException e) {
            throw giveUpSegment(e);
        }
    }

    /** Ends the log with an empty segment, so that no batch lies in what counts as its tail. */
    @Override
    public void close() throws IOException {
        try {
            if (!closed) {
                roll();
            }
        } catch (FencedException e) {
            LOG.debug("Log {} was sealed before it was closed", segment.log(), e);
        } finally {
            closed = true;
            release(file);
            file = null;
        }
    }

    private Appender startSegment() throws IOException {
        if (file != null && synced < written) {
            file.append(true);
            synced = written;
        }
        Appender next = createNext();
        if (file != null) {
            markContinued(file);
        }
        file = next;
        segment = segment.next();
        written = Segment.HEADER_BYTES;
        synced = written;
        return next;
    }

    private Appender createNext() throws IOException {
        Segment next = segment.next();
        if (nextIsLittered) {
            files.delete(next.name());
        }
        nextIsLittered = true;
        Appender created = files.createAppendable(next.name());
        try {
            created.append(true, next.encodeHeader(new Extent(synced, written)));
            checkSeal();
        } catch (IOException e) {
            release(created);
            throw e;
        }
        nextIsLittered = false;
        return created;
    }

    /** Lets a reader notice the loss of the log's last file. The log is whole without the mark. */
    private void markContinued(Appender old) {
        try (old) {
            old.append(false, segment.encodeFrame(written, new Frame(Segment.CONTINUED, synced, 0)));
        } catch (IOException e) {
            LOG.debug("Could not mark the end of {}", segment.name(), e);
        }
    }

    /** Returns the failure to report: a write that failed because it was revoked counts as fenced. */
    private IOException giveUpSegment(IOException failure) {
        release(file);
        file = null;
        try {
            checkSeal();
        } catch (FencedException e) {
            return e;
        } catch (IOException e) {
            LOG.debug("Could not look for {}", seal, e);
        }
        return failure;
    }

    private void release(@Nullable Appender appender) {
        try {
            if (appender != null) {
                appender.close();
            }
        } catch (IOException e) {
            LOG.debug("Could not close a segment of log {}", segment.log(), e);
        }
    }

    private void checkSeal() throws IOException {
        fenced = fenced || files.exists(seal);
        checkUsable();
    }

    private void checkUsable() throws IOException {
        if (fenced) {
            throw new FencedException("log " + segment.log() + " is sealed: other servers have taken over");
        }
        if (closed) {
            throw new IOException("log " + segment.log() + " is closed");
        }
    }
}
