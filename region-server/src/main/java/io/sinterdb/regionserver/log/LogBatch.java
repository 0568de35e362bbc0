package io.sinterdb.regionserver.log;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.ExtensionRegistryLite;
import com.google.protobuf.InvalidProtocolBufferException;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.proto.internal.LogRecord;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Records that are appended together: a version byte, then each record after its length as a varint. */
public final class LogBatch {
    private static final byte VERSION = 1;
    private static final int USUAL_BYTES = 256 << 10;

    private byte[] bytes = new byte[USUAL_BYTES];
    private int length;

    /** Receives records in the order in which they were added. */
    public interface RecordConsumer {
        void accept(LogRecord record) throws IOException;
    }

    public static void read(long log, ByteBuffer batch, RecordConsumer consumer) throws IOException {
        String name = "log " + log;
        int version = batch.hasRemaining() ? batch.get() : 0;
        if (version > VERSION) {
            throw CorruptionException.newerFormat(name, 0, "log record", version, VERSION);
        }
        CodedInputStream input = CodedInputStream.newInstance(batch);
        try {
            while (!input.isAtEnd()) {
                consumer.accept(input.readMessage(LogRecord.parser(), ExtensionRegistryLite.getEmptyRegistry()));
            }
        } catch (InvalidProtocolBufferException e) {
            throw new CorruptionException(name, input.getTotalBytesRead(), "a batch holds a malformed record");
        }
    }

    public void add(LogRecord record) {
        if (length == 0) {
            bytes[length++] = VERSION;
        }
        int size = CodedOutputStream.computeMessageSizeNoTag(record);
        if (length + size > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(2 * bytes.length, length + size));
        }
        try {
            CodedOutputStream.newInstance(bytes, length, size).writeMessageNoTag(record);
        } catch (IOException e) {
            throw new IllegalStateException("a record outgrew its own size", e);
        }
        length += size;
    }

    public int length() {
        return length;
    }

    ByteBuffer buffer() {
        return ByteBuffer.wrap(bytes, 0, length);
    }

    void clear() {
        length = 0;
        if (bytes.length > 32 * USUAL_BYTES) {
            bytes = new byte[USUAL_BYTES];
        }
    }
}
