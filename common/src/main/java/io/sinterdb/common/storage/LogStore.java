package io.sinterdb.common.storage;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;

/**
 * Logs of checksummed batches, one for each incarnation of a region server. Positions are opaque, but ordered
 * within a log, and zero is before everything. Thread-safe.
 */
public interface LogStore extends Closeable {
    /**
     * Starts a log. If it is sealed already, this or the first append throws {@link FencedException}. After any other
     * failure the call may be repeated.
     */
    Writer create(long log) throws IOException;

    /**
     * Fences a log's writer for good, whether or not the log exists yet. Once this returns, every append that ever
     * succeeds is among those that {@link #read} gives. The seal outlives the log.
     */
    void seal(long log) throws IOException;

    /** Whether some call of {@link #seal} has run to its end. */
    boolean isSealed(long log) throws IOException;

    /**
     * Gives each batch at or after {@code from} that was not trimmed, in order. Damage throws {@link
     * CorruptionException}, except at the tail of a log that was never closed.
     *
     * @return a warning, if such a tail was cut
     */
    Optional<String> read(long log, long from, BatchConsumer consumer) throws IOException;

    /** Lets go of what lies wholly before {@code position}. It is safe beside the log's writer. */
    void trim(long log, long position) throws IOException;

    /** Lists the logs that still hold anything but a seal. */
    List<Long> list() throws IOException;

    /** Deletes a sealed log's batches. */
    void delete(long log) throws IOException;

    /** Receives a batch, which is valid only during the call. */
    interface BatchConsumer {
        void accept(ByteBuffer batch) throws IOException;
    }

    /** A log's only writer, used by one thread at a time. */
    interface Writer extends Closeable {
        /**
         * Appends the buffer's remaining bytes, and checks the seal afterwards.
         *
         * <p>After any exception but {@link FencedException} the writer stays usable, and the batch may or may not
         * be in the log. The caller appends it again, so a reader may meet it twice in a row.
         *
         * @param sync whether the batch must survive a loss of power, rather than only that of this process
         */
        void append(ByteBuffer batch, boolean sync) throws IOException;

        /** Returns a position after every batch so far and at or before the next one. */
        long position();

        /** Ensures that trimming to the {@link #position} after this call removes every byte appended before it. */
        void roll() throws IOException;
    }
}
