package io.sinterdb.coordinator.upkeep;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.Lineage;
import io.sinterdb.coordinator.catalog.Manifests;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.coordinator.snapshot.Images;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.SnapshotEntry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Compares an {@link Inventory} with every reference to it, to find what nothing needs.
 *
 * <p>References pass from holder to holder: from a region to its children or a snapshot, and from a snapshot to a
 * clone. The new holder is in the catalog before the old one lets go, or else a pending snapshot is. So the survey
 * goes on reading holders until one look at the catalog finds none unread and none pending, and judges by that look.
 */
final class Survey {
    private final Loop loop;
    private final Catalog catalog;
    private final Manifests manifests;
    private final ObjectStore objects;
    private final Inventory inventory;
    private final Visitor visitor;
    private final Map<Long, List<String>> filesByRegion = new HashMap<>();
    private final List<Long> deadLogs;
    private final Set<Long> visited = new HashSet<>();
    private final Set<Long> readRegions = new HashSet<>();
    private final Set<String> needed = new HashSet<>();
    private final NavigableMap<Long, Long> replayPositions = new TreeMap<>();
    private final NavigableMap<Long, List<String>> untraced = new TreeMap<>();
    private final List<ServiceException> unreadable = new ArrayList<>();

    /**
     * A server that is buried already may yet carry out an order to open a region, and its claim would name its log.
     * Only a manifest that has reached the catalog's epoch rules that out.
     */
    private boolean claimPending;

    /** Sees each manifest, of a region or within a snapshot, with words that name its holder. */
    interface Visitor {
        void visit(Supplier<String> holder, Manifest manifest);
    }

    /**
     * What a survey found. If any holder was unreadable, nothing in here is safe to delete.
     *
     * @param replayPositions for each log that a manifest names, the earliest position that one needs
     * @param untraced by region, the files in use that its {@link Lineage} does not lead to
     */
    record Findings(
            List<ServiceException> unreadable,
            NavigableMap<Long, Long> replayPositions,
            List<String> orphanFiles,
            List<String> orphanImages,
            List<Long> orphanLogs,
            List<Long> goneRegions,
            NavigableMap<Long, List<String>> untraced) {}

    Survey(Loop loop, Catalog catalog, ObjectStore objects, Inventory inventory, Visitor visitor) {
        this.loop = loop;
        this.catalog = catalog;
        this.manifests = new Manifests(loop, objects);
        this.objects = objects;
        this.inventory = inventory;
        this.visitor = visitor;
        for (String file : inventory.files()) {
            FileNames.regionOf(file)
                    .ifPresent(region -> filesByRegion
                            .computeIfAbsent(region, any -> new ArrayList<>())
                            .add(file));
        }
        // Chosen before any manifest is read: these are sealed, and get no new order.
        this.deadLogs = inventory.logs().stream().filter(catalog::isGone).toList();
    }

    CompletableFuture<Findings> run() {
        return loop.until(() -> catalog.snapshots().stream().noneMatch(SnapshotEntry::getPending))
                .thenCompose(settled -> {
                    List<Supplier<CompletableFuture<?>>> reads = new ArrayList<>();
                    for (RegionEntry region : catalog.regions()) {
                        if (visited.add(region.getId())) {
                            reads.add(() -> noting(region.getId(), read(region)));
                        }
                    }
                    for (SnapshotEntry snapshot : catalog.snapshots()) {
                        if (visited.add(snapshot.getId())) {
                            reads.add(() -> noting(snapshot.getId(), read(snapshot)));
                        }
                    }
                    return reads.isEmpty()
                            ? completedFuture(judge())
                            : Steps.each(reads, Loop.Threads.METADATA / 4, Supplier::get)
                                    .thenCompose(read -> run());
                });
    }

    private CompletableFuture<Void> read(RegionEntry region) {
        return manifests.read(region.getId()).thenAccept(stored -> {
            Manifest manifest = stored.manifest();
            readRegions.add(region.getId());
            claimPending |= manifest.getEpoch() < region.getEpoch();
            note(() -> catalog.describe(region), manifest);
            List<String> unknown = Lineage.untraced(region, manifest);
            if (!unknown.isEmpty()) {
                untraced.put(region.getId(), unknown);
            }
            needed.addAll(manifest.getRetiredList());
            filesByRegion.getOrDefault(region.getId(), List.of()).stream()
                    .filter(file -> FileNames.mayBePublished(file, manifest))
                    .forEach(needed::add);
            if (manifest.hasOwner()) {
                replayPositions.merge(
                        manifest.getOwner().getIncarnation(),
                        manifest.getOwner().getLogPosition(),
                        Math::min);
            }
        });
    }

    private CompletableFuture<Void> read(SnapshotEntry snapshot) {
        return loop.io(() -> Images.read(objects, Images.nameOf(snapshot.getId())))
                .thenAccept(image -> image.getRegionsList()
                        .forEach(region ->
                                note(() -> "snapshot '" + snapshot.getInfo().getName() + "'", region.getManifest())));
    }

    private void note(Supplier<String> holder, Manifest manifest) {
        manifest.getFilesList().forEach(file -> needed.add(file.getName()));
        manifest.getJobsList().forEach(job -> job.getInputsList().forEach(file -> needed.add(file.getName())));
        visitor.visit(holder, manifest);
    }

    /** A holder that has left the catalog since is not missed: its heirs are read in the next round. */
    private CompletableFuture<Void> noting(long holder, CompletableFuture<Void> read) {
        return read.exceptionally(failure -> {
            if (!catalog.isGone(holder)) {
                unreadable.add(ServiceException.of(failure));
            }
            return null;
        });
    }

    private Findings judge() {
        return new Findings(
                unreadable,
                replayPositions,
                inventory.files().stream()
                        .filter(file -> !needed.contains(file))
                        .filter(file -> FileNames.regionOf(file)
                                .filter(region -> readRegions.contains(region) || catalog.isGone(region))
                                .isPresent())
                        .toList(),
                inventory.images().stream()
                        .filter(image ->
                                Images.snapshotOf(image).filter(catalog::isGone).isPresent())
                        .toList(),
                deadLogs.stream()
                        .filter(log -> !claimPending && !replayPositions.containsKey(log))
                        .filter(log -> !inventory.keptLogs().contains(Quarantine.markOf(log)))
                        .toList(),
                inventory.manifestCounts().keySet().stream()
                        .filter(catalog::isGone)
                        .toList(),
                untraced);
    }
}
