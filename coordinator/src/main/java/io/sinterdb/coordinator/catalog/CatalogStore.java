package io.sinterdb.coordinator.catalog;

import com.google.protobuf.InvalidProtocolBufferException;
import io.sinterdb.common.chain.RecordChain;
import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.FencedException;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.CatalogChange;
import io.sinterdb.proto.internal.CatalogRecord;
import java.io.IOException;
import java.util.Optional;

/**
 * The catalog in storage: a chain of changes, with a checkpoint whenever the changes since the last one have grown as
 * large as it. So a commit costs about what it changes, however large the catalog is.
 *
 * <p>An instance follows one writer, which makes one call at a time. Only {@link #collect} may run beside the others.
 */
public final class CatalogStore {
    public static final String DIRECTORY = "catalog";

    private static final int VERSION = 1;
    /** What a record costs to keep and to load, beyond its bytes. */
    private static final int RECORD_COST_BYTES = 4 << 10;

    private final ObjectStore objects;
    private final RecordChain chain;
    private final long writer;
    private long latest;
    private long checkpointBytes;
    private long bytesSinceCheckpoint;
    private volatile long checkpoint;

    /** The writer's mark must be random. */
    public CatalogStore(ObjectStore objects, long writer) {
        this.objects = objects;
        this.chain = new RecordChain(objects, DIRECTORY, "catalog", VERSION);
        this.writer = writer;
    }

    /** Reads the latest checkpoint and the changes after it. */
    public Catalog load() throws IOException {
        while (true) {
            Optional<RecordChain.Entry> last = chain.latest();
            // Starting afresh would give out old ids again. The second look rules out a leader that has just begun.
            if (last.isEmpty()
                    && !objects.list(ManifestStore.DIRECTORY).isEmpty()
                    && chain.latest().isEmpty()) {
                throw new CorruptionException(
                        DIRECTORY, 0, "storage holds regions but no catalog; put it back, or use empty storage");
            }
            Catalog catalog = new Catalog();
            if (last.isEmpty() || replay(last.get(), catalog)) {
                return catalog;
            }
        }
    }

    /** Deletes the records before the last checkpoint. */
    public void collect() throws IOException {
        if (checkpoint > 0) {
            chain.collectBelow(checkpoint);
        }
    }

    /** Returns the next record, for a change that {@code catalog} has yet to apply. It does not block. */
    CatalogRecord recordOf(CatalogChange change, Catalog catalog) {
        CatalogRecord.Builder record = CatalogRecord.newBuilder().setWriter(writer);
        if (bytesSinceCheckpoint < checkpointBytes) {
            return record.setCheckpoint(checkpoint).setChange(change).build();
        }
        Catalog after = new Catalog();
        after.apply(catalog.toChange());
        after.apply(change);
        return record.setCheckpoint(latest + 1).setChange(after.toChange()).build();
    }

    /** After any exception but {@link FencedException}, the same record must be appended again. */
    void append(CatalogRecord record) throws IOException {
        chain.commit(latest + 1, record.toByteArray());
        count(latest + 1, record);
    }

    boolean isLatest() throws IOException {
        return chain.latest().map(RecordChain.Entry::number).orElse(0L) == latest;
    }

    /** Returns false if a newer checkpoint has let the records go meanwhile. */
    private boolean replay(RecordChain.Entry last, Catalog catalog) throws IOException {
        for (long number = parse(last).getCheckpoint(); number <= last.number(); number++) {
            Optional<RecordChain.Entry> entry = number == last.number() ? Optional.of(last) : chain.read(number);
            if (entry.isEmpty()) {
                if (chain.latest().map(RecordChain.Entry::number).orElse(0L) == last.number()) {
                    throw new CorruptionException(chain.nameOf(number), 0, "the catalog record is missing");
                }
                return false;
            }
            CatalogRecord record = parse(entry.get());
            catalog.apply(record.getChange());
            count(number, record);
        }
        return true;
    }

    private void count(long number, CatalogRecord record) {
        long bytes = RECORD_COST_BYTES + (long) record.getSerializedSize();
        latest = number;
        checkpoint = record.getCheckpoint();
        if (number == record.getCheckpoint()) {
            checkpointBytes = bytes;
            bytesSinceCheckpoint = 0;
        } else {
            bytesSinceCheckpoint += bytes;
        }
    }

    private CatalogRecord parse(RecordChain.Entry entry) throws CorruptionException {
        String problem;
        try {
            CatalogRecord record = CatalogRecord.parseFrom(entry.payload());
            if (record.getCheckpoint() > 0 && record.getCheckpoint() <= entry.number()) {
                return record;
            }
            problem = "it names no earlier checkpoint";
        } catch (InvalidProtocolBufferException e) {
            problem = "it is not a catalog record: " + e.getMessage();
        }
        throw new CorruptionException(chain.nameOf(entry.number()), 0, problem);
    }
}
