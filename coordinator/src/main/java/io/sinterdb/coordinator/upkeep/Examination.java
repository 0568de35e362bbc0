package io.sinterdb.coordinator.upkeep;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.Manifests;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.v1.Range;
import io.sinterdb.proto.v1.RepairReport.Loss;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;

/** Finds what is wrong with regions, for one repair. It reads each file once, however many regions share it. */
final class Examination {
    private final Loop loop;
    private final Catalog catalog;
    private final Manifests manifests;
    private final Salvage salvage;
    private final Map<String, Optional<CorruptionException>> damageByFile = new HashMap<>();

    /**
     * What is wrong with a region.
     *
     * @param stored absent if the manifest is what is damaged
     * @param other damage to the manifest, or else to the log
     */
    record Diagnosis(Optional<ManifestStore.Stored> stored, List<Loss> files, Optional<Loss> other) {
        List<Loss> losses() {
            return Stream.concat(files.stream(), other.stream()).toList();
        }
    }

    Examination(Loop loop, Catalog catalog, Manifests manifests, Salvage salvage) {
        this.loop = loop;
        this.catalog = catalog;
        this.manifests = manifests;
        this.salvage = salvage;
    }

    CompletableFuture<Diagnosis> diagnose(RegionEntry region) {
        return manifests
                .read(region.getId())
                .handle((stored, failure) -> failure == null ? diagnose(stored) : withoutManifest(region, failure))
                .thenCompose(Function.identity());
    }

    private CompletableFuture<Diagnosis> diagnose(ManifestStore.Stored stored) {
        List<FileRef> files = stored.manifest().getFilesList();
        return Steps.each(files, Loop.Threads.BULK, this::check)
                .thenCompose(checked -> logLoss(stored.manifest()))
                .thenApply(log -> new Diagnosis(Optional.of(stored), lossesAmong(files), log));
    }

    private static CompletableFuture<Diagnosis> withoutManifest(RegionEntry region, Throwable failure) {
        if (Futures.unwrap(failure) instanceof CorruptionException damage) {
            Loss loss = loss(Salvage.asDamage(damage), region.getRange());
            return completedFuture(new Diagnosis(Optional.empty(), List.of(), Optional.of(loss)));
        }
        return failedFuture(failure);
    }

    private CompletableFuture<Void> check(FileRef file) {
        if (damageByFile.containsKey(file.getName())) {
            return Steps.done();
        }
        return loop.bulk(() -> salvage.damageTo(file)).thenAccept(damage -> damageByFile.put(file.getName(), damage));
    }

    private List<Loss> lossesAmong(List<FileRef> files) {
        List<Loss> losses = new ArrayList<>();
        for (FileRef file : files) {
            requireNonNull(damageByFile.get(file.getName()))
                    .ifPresent(damage -> losses.add(loss(damage, file.getRange())));
        }
        return losses;
    }

    /** A live owner has its writes in memory, so only a dead one's log matters. */
    private CompletableFuture<Optional<Loss>> logLoss(Manifest manifest) {
        Manifest.Owner owner = manifest.getOwner();
        if (!manifest.hasOwner() || !catalog.isGone(owner.getIncarnation())) {
            return completedFuture(Optional.empty());
        }
        return loop.bulk(() -> salvage.damageToLog(owner).map(damage -> loss(damage, manifest.getRange())));
    }

    private static Loss loss(CorruptionException damage, Range range) {
        return Loss.newBuilder()
                .setFile(damage.file())
                .setRange(range)
                .setCause(String.valueOf(damage.getMessage()))
                .build();
    }
}
