package io.sinterdb.storage.s3;

import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.Envelope;
import io.sinterdb.common.storage.ObjectNames;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.storage.ObjectStore.Listed;
import io.sinterdb.common.storage.Watermark;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The objects of one log in a store that cannot append. Entries are numbered from 1 without gaps, each is created
 * only if absent, and an entry's number is its position.
 *
 * <pre>
 * log/LOG/NUMBER.entry     an {@link Envelope} around  log:8 batch,  or around nothing: the stop
 * log/LOG/trimmed/NUMBER   the entries below this number were let go; any other gap is damage
 * seal/LOG                 somebody is racing the writer for the next number
 * seal/LOG.revoked         the stop is in place
 * </pre>
 *
 * <p>The stop holds the number that the writer would use next, and is never deleted.
 */
record ObjectLog(ObjectStore store, long id) {
    static final String DIRECTORY = "log";
    static final long STOP_BYTES = Envelope.OVERHEAD_BYTES;

    private static final String SUFFIX = ".entry";
    private static final Envelope ENTRY = new Envelope("log entry", "SENT", 1);

    String nameOf(long number) {
        return ObjectNames.numbered(directory(), number, SUFFIX);
    }

    String sealRequest() {
        return "seal/" + id;
    }

    String sealProof() {
        return sealRequest() + ".revoked";
    }

    Watermark trimmed() {
        return new Watermark(store, directory() + "/trimmed");
    }

    /** Returns each entry's length by its number. */
    NavigableMap<Long, Long> entries() throws IOException {
        NavigableMap<Long, Long> lengths = new TreeMap<>();
        for (Listed object : store.list(directory())) {
            ObjectNames.numbers(List.of(object), directory(), SUFFIX)
                    .forEach(number -> lengths.put(number, object.length()));
        }
        return lengths;
    }

    byte[] encode(long number, ByteBuffer batch) {
        ByteBuffer payload = ByteBuffer.allocate(Long.BYTES + batch.remaining());
        return ENTRY.wrap(number, payload.putLong(id).put(batch.duplicate()).flip());
    }

    /** Returns whether this call took the number. */
    boolean stopAt(long number) throws IOException {
        return store.createIfAbsent(nameOf(number), ENTRY.wrap(number, ByteBuffer.allocate(0)));
    }

    /** Returns an entry's batch, or nothing for the stop. */
    Optional<ByteBuffer> decode(long number, byte[] stored) throws CorruptionException {
        ByteBuffer payload = ByteBuffer.wrap(ENTRY.unwrap(nameOf(number), number, stored));
        if (!payload.hasRemaining()) {
            return Optional.empty();
        }
        if (payload.remaining() < Long.BYTES || payload.getLong() != id) {
            throw new CorruptionException(nameOf(number), 0, "it belongs to another log");
        }
        return Optional.of(payload.slice());
    }

    private String directory() {
        return DIRECTORY + "/" + id;
    }
}
