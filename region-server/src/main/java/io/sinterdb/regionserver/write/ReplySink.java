package io.sinterdb.regionserver.write;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.Reply;

/** Where a stream's replies go. Any thread may call it. */
@FunctionalInterface
public interface ReplySink {
    /** May hold the reply back until the next {@link #flush}, so that many travel together. */
    void add(Reply reply);

    default void flush() {}

    /** Whether the client is so far behind that it should be sent no more data. */
    default boolean isCongested() {
        return false;
    }

    default void addFailure(long call, Throwable failure) {
        add(Reply.newBuilder()
                .setId(call)
                .setFailure(ServiceException.of(failure).toProto())
                .build());
    }
}
