package io.sinterdb.coordinator.catalog;

import static java.util.Objects.requireNonNull;

import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** The coordinator's use of manifests: every region in the catalog has one, written before the catalog names it. */
public final class Manifests {
    private final Loop loop;
    private final ManifestStore store;

    public Manifests(Loop loop, ObjectStore objects) {
        this.loop = loop;
        this.store = new ManifestStore(objects);
    }

    public CompletableFuture<ManifestStore.Stored> read(long region) {
        return loop.io(() -> store.latest(region)
                .orElseThrow(() -> new CorruptionException(
                        ManifestStore.DIRECTORY + "/" + region, 0, "the region's manifest is missing")));
    }

    /** Reads the regions' latest manifests, and gives them in the same order. */
    public CompletableFuture<List<Manifest>> readAll(List<RegionEntry> regions) {
        Map<Long, Manifest> found = new HashMap<>();
        return Steps.each(
                        regions,
                        Loop.Threads.METADATA / 2,
                        region ->
                                read(region.getId()).thenAccept(stored -> found.put(region.getId(), stored.manifest())))
                .thenApply(done -> regions.stream()
                        .map(region -> requireNonNull(found.get(region.getId())))
                        .toList());
    }

    /** Starts the chains of regions whose ids are reserved. */
    public CompletableFuture<Void> writeFirst(List<Manifest> manifests) {
        return Steps.each(manifests, Loop.Threads.METADATA / 2, manifest -> commit(0, manifest));
    }

    public CompletableFuture<Void> commit(long previousNumber, Manifest manifest) {
        return loop.ioTask(() -> store.commit(previousNumber, manifest));
    }
}
