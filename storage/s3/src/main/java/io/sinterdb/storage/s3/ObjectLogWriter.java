package io.sinterdb.storage.s3;

import io.sinterdb.common.storage.FencedException;
import io.sinterdb.common.storage.LogStore;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileAlreadyExistsException;
import java.util.Arrays;

/** Appends to an {@link ObjectLog} with one conditional put for each batch, which is always durable. */
final class ObjectLogWriter implements LogStore.Writer {
    /** A busy writer could win every race for the next number, so it looks for a sealer this often, and yields. */
    private static final int BATCHES_PER_LOOK = 32;

    private final ObjectLog log;
    private long next = 1;
    /** Whether a failed put may have taken {@link #next}. */
    private boolean inDoubt;

    private boolean fenced;
    private boolean closed;

    private ObjectLogWriter(ObjectLog log) {
        this.log = log;
    }

    static ObjectLogWriter start(ObjectLog log) throws IOException {
        ObjectLogWriter writer = new ObjectLogWriter(log);
        boolean used = !log.entries().isEmpty();
        writer.checkSeal();
        if (used) {
            throw new FileAlreadyExistsException(log.nameOf(1), null, "a log has only one writer");
        }
        return writer;
    }

    @Override
    public void append(ByteBuffer batch, boolean sync) throws IOException {
        checkUsable();
        // A number in doubt may lie below the stop, and be free again because the whole log was deleted.
        boolean look = inDoubt || next % BATCHES_PER_LOOK == 0;
        inDoubt = true;
        while (!put(log.encode(next, batch))) {
            next++;
        }
        if (look) {
            checkSeal();
        }
        inDoubt = false;
        next++;
    }

    @Override
    public long position() {
        return next;
    }

    /** Every batch is an object of its own. */
    @Override
    public void roll() {}

    /** The stop lets a reader notice the loss of the last batch. */
    @Override
    public void close() throws IOException {
        if (!closed && !fenced) {
            closed = true;
            log.stopAt(next);
        }
    }

    /** Returns false if a different batch, whose put seemed to fail, has the number. */
    private boolean put(byte[] entry) throws IOException {
        if (log.store().createIfAbsent(log.nameOf(next), entry)) {
            return true;
        }
        byte[] found = log.store().read(log.nameOf(next));
        fenced = log.decode(next, found).isEmpty();
        checkUsable();
        return Arrays.equals(found, entry);
    }

    private void checkSeal() throws IOException {
        fenced = log.store().readIfPresent(log.sealRequest()).isPresent();
        checkUsable();
    }

    private void checkUsable() throws IOException {
        if (fenced) {
            throw new FencedException("log " + log.id() + " is sealed: other servers have taken over");
        }
        if (closed) {
            throw new IOException("log " + log.id() + " is closed");
        }
    }
}
