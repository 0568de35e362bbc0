package io.sinterdb.regionserver.write;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.cache.WouldBlock;
import io.sinterdb.regionserver.memtable.Memtable;
import io.sinterdb.regionserver.tree.Found;
import io.sinterdb.regionserver.tree.Version;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/** A write on its way through the pipeline. One thread has it at a time. */
final class PendingWrite {
    final long call;
    final Write write;
    final RegionWriter target;
    final ReplySink sink;
    final long arrivedNanos;

    WriteResult result = WriteResult.getDefaultInstance();

    // What the files hold for the keys that the write reads, fetched because the log's thread must not wait for it.
    private Map<ByteString, Found> fetched = Map.of();
    private long fetchedAtFlush;

    PendingWrite(long call, Write write, RegionWriter target, ReplySink sink, long arrivedNanos) {
        this.call = call;
        this.write = write;
        this.target = target;
        this.sink = sink;
        this.arrivedNanos = arrivedNanos;
    }

    /** The memory that the write holds while it waits. */
    long bytes() {
        return 256L + write.getSerializedSize();
    }

    /** Reads the newest version, logged or not, on the log's thread. Throws {@link WouldBlock} on a miss. */
    Found read(Version version, ByteString key) throws IOException {
        byte[] bytes = key.toByteArray();
        Found found = version.getFromMemtables(bytes, Memtable::applied);
        if (found == null && version.flushedSequence() == fetchedAtFlush) {
            found = fetched.get(key);
        }
        return found != null ? found : version.getFromFiles(bytes, Access.MEMORY);
    }

    void fetch() throws IOException {
        Version version = target.region().tree().pin();
        try {
            fetched = new HashMap<>();
            fetchedAtFlush = version.flushedSequence();
            for (ByteString key : Evaluation.keysRead(write)) {
                fetched.put(key, version.getFromFiles(key.toByteArray(), Access.STORAGE));
            }
        } finally {
            version.unpin();
        }
    }
}
