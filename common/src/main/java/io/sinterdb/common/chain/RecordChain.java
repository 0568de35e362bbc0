package io.sinterdb.common.chain;

import static com.google.common.base.Preconditions.checkArgument;

import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.Envelope;
import io.sinterdb.common.storage.FencedException;
import io.sinterdb.common.storage.ObjectNames;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.storage.Watermark;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Opaque records numbered from 1, each of which only one writer can commit. It keeps no state, and is thread-safe.
 *
 * <pre>
 * DIRECTORY/NUMBER.rec        an {@link Envelope} around the record
 * DIRECTORY/boundary/NUMBER   records below this number are void
 * </pre>
 *
 * <p>Collecting a record frees its number, which a paused writer could then take. So the collector raises the
 * boundary before it deletes, and writers and readers look at the boundary after they have touched a record.
 */
public final class RecordChain {
    private static final String SUFFIX = ".rec";
    private static final long DELETED = Long.MAX_VALUE;

    private final ObjectStore store;
    private final String directory;
    private final Envelope envelope;
    private final Watermark boundary;

    /** A committed record. */
    public record Entry(long number, byte[] payload) {}

    /**
     * Opens a chain, which need not exist yet.
     *
     * @param format how errors name the records, such as "manifest"
     * @param version of the payloads that this release writes; newer ones are refused
     */
    public RecordChain(ObjectStore store, String directory, String format, int version) {
        this.store = store;
        this.directory = directory;
        this.envelope = new Envelope(format, "SREC", version);
        this.boundary = new Watermark(store, directory + "/boundary");
    }

    /** Whether an object is a record of some chain, rather than a boundary. */
    public static boolean isRecord(String name) {
        return name.endsWith(SUFFIX);
    }

    /**
     * Returns the newest record, or nothing if the chain is empty or deleted. If that record is damaged, an older one
     * would undo a commit, so this throws {@link CorruptionException} instead.
     */
    public Optional<Entry> latest() throws IOException {
        long floor = 0;
        while (true) {
            List<Long> numbers = numbers();
            long newest = numbers.isEmpty() ? 0 : numbers.get(numbers.size() - 1);
            Optional<byte[]> stored = newest == 0 ? Optional.empty() : fetch(newest);
            long raised = boundary.get();
            if (stored.isPresent() && newest >= raised) {
                return Optional.of(decode(newest, stored.get()));
            }
            if (raised == DELETED || (raised == 0 && newest == 0)) {
                return Optional.empty();
            }
            // Only a collector that overtook the listing explains this, and it would have moved the boundary.
            if (raised == floor) {
                throw new CorruptionException(
                        nameOf(Math.max(newest, raised)), 0, "the newest " + envelope.format() + " is missing");
            }
            floor = raised;
        }
    }

    /** Returns a record, or nothing if it is not committed yet or has been collected. */
    public Optional<Entry> read(long number) throws IOException {
        Optional<byte[]> stored = fetch(number);
        return stored.isEmpty() || number < boundary.get()
                ? Optional.empty()
                : Optional.of(decode(number, stored.get()));
    }

    /**
     * Commits the record after the one that the caller last read or wrote. After an exception the outcome is unknown,
     * and the same call may be repeated: an equal record counts as the caller's own. So two writers must never offer
     * equal payloads, unless both may win.
     *
     * @throws FencedException if another writer took the number, or the boundary has passed it
     */
    public void commit(long number, byte[] payload) throws IOException {
        checkArgument(number > 0 && number < DELETED, "records are numbered from 1, not %s", number);
        byte[] stored = envelope.wrap(number, ByteBuffer.wrap(payload));
        boolean ours = store.createIfAbsent(nameOf(number), stored)
                || Arrays.equals(stored, fetch(number).orElse(null));
        if (!ours || number < boundary.get()) {
            throw new FencedException("another writer has committed " + nameOf(number) + " or a later record");
        }
    }

    /** Deletes the records below {@code number}, which must be that of a committed record. */
    public void collectBelow(long number) throws IOException {
        List<Long> older = numbers().stream().filter(found -> found < number).toList();
        if (!older.isEmpty()) {
            boundary.raiseTo(number);
            for (long found : older) {
                store.delete(nameOf(found));
            }
        }
    }

    /** Deletes every record, and leaves a boundary that fails every later commit. */
    public void delete() throws IOException {
        boundary.raiseTo(DELETED);
        for (long number : numbers()) {
            store.delete(nameOf(number));
        }
    }

    /** Returns a record's name in storage, for messages. */
    public String nameOf(long number) {
        return ObjectNames.numbered(directory, number, SUFFIX);
    }

    private List<Long> numbers() throws IOException {
        return ObjectNames.numbers(store.list(directory), directory, SUFFIX);
    }

    private Optional<byte[]> fetch(long number) throws IOException {
        return store.readIfPresent(nameOf(number));
    }

    private Entry decode(long number, byte[] stored) throws CorruptionException {
        return new Entry(number, envelope.unwrap(nameOf(number), number, stored));
    }
}
