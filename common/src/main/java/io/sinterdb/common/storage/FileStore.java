package io.sinterdb.common.storage;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;

/** An object store whose files can also grow, which is all that a segmented log needs. */
public interface FileStore extends ObjectStore {
    /** Starts a file under a free name. Readers see each append once it returns, perhaps followed by zeros. */
    Appender createAppendable(String name) throws IOException;

    /** Throws rather than guess, since fencing rests on the answer. */
    boolean exists(String name) throws IOException;

    /** Whether {@link #revoke} works. Where it does not, a log's writer looks for the seal after every append. */
    default boolean canRevoke() {
        return false;
    }

    /** Returns once no append to the file can succeed any more, or the file is gone. */
    default void revoke(String name) throws IOException {
        throw new UnsupportedOperationException("this store cannot revoke a writer");
    }

    /** The end of a file, used by one thread at a time. After an exception it is good only for closing. */
    interface Appender extends Closeable {
        /**
         * Appends what remains in the buffers.
         *
         * @param sync whether the file so far must survive a loss of power
         */
        void append(boolean sync, ByteBuffer... parts) throws IOException;
    }
}
