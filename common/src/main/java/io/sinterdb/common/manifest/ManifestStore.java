package io.sinterdb.common.manifest;

import com.google.protobuf.InvalidProtocolBufferException;
import io.sinterdb.common.chain.RecordChain;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.FencedException;
import io.sinterdb.common.storage.ObjectNames;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.Manifest;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Each region's manifests, as a {@link RecordChain} in {@code manifest/REGION}. Thread-safe. */
public final class ManifestStore {
    public static final String DIRECTORY = "manifest";

    private static final int VERSION = 1;

    private final ObjectStore store;

    /** A manifest and its number in the region's chain. */
    public record Stored(long number, Manifest manifest) {}

    public ManifestStore(ObjectStore store) {
        this.store = store;
    }

    public Optional<Stored> latest(long region) throws IOException {
        RecordChain chain = chainOf(region);
        RecordChain.Entry entry = chain.latest().orElse(null);
        if (entry == null) {
            return Optional.empty();
        }
        String problem;
        try {
            Manifest manifest = Manifest.parseFrom(entry.payload());
            if (manifest.getRegion() == region) {
                return Optional.of(new Stored(entry.number(), manifest));
            }
            problem = "it is a manifest of region " + manifest.getRegion();
        } catch (InvalidProtocolBufferException e) {
            problem = "it is not a manifest: " + e.getMessage();
        }
        throw new CorruptionException(chain.nameOf(entry.number()), 0, problem);
    }

    /**
     * Commits a region's next manifest. After any other exception than {@link FencedException}, repeating the call
     * with the same manifest settles the outcome.
     *
     * @param previousNumber of the manifest that this one replaces, or zero for the first
     * @throws FencedException if another writer has committed since, or the region is deleted
     */
    public Stored commit(long previousNumber, Manifest manifest) throws IOException {
        chainOf(manifest.getRegion()).commit(previousNumber + 1, manifest.toByteArray());
        return new Stored(previousNumber + 1, manifest);
    }

    /** Deletes all but the latest manifest, provided that one can be read. */
    public void collect(long region) throws IOException {
        Optional<Stored> latest = latest(region);
        if (latest.isPresent()) {
            chainOf(region).collectBelow(latest.get().number());
        }
    }

    /** Lists the regions that have records. A deleted one returns if a late writer leaves a void record behind. */
    public List<Long> regions() throws IOException {
        List<ObjectStore.Listed> records = store.list(DIRECTORY).stream()
                .filter(object -> RecordChain.isRecord(object.name()))
                .toList();
        return ObjectNames.numberedDirectories(records, DIRECTORY);
    }

    /** Deletes a region's manifests, and fails every later commit. */
    public void delete(long region) throws IOException {
        chainOf(region).delete();
    }

    private RecordChain chainOf(long region) {
        return new RecordChain(store, DIRECTORY + "/" + region, "manifest", VERSION);
    }
}
