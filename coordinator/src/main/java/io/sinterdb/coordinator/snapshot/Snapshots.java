package io.sinterdb.coordinator.snapshot;

import static java.util.concurrent.CompletableFuture.failedFuture;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.catalog.Inheritance;
import io.sinterdb.coordinator.catalog.Manifests;
import io.sinterdb.coordinator.catalog.Names;
import io.sinterdb.coordinator.catalog.TableDefaults;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.coordinator.table.Maintenance;
import io.sinterdb.coordinator.table.Tables;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.SnapshotEntry;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.proto.internal.TableImage;
import io.sinterdb.proto.v1.CloneSnapshotRequest;
import io.sinterdb.proto.v1.CreateSnapshotRequest;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.SnapshotInfo;
import io.sinterdb.proto.v1.SnapshotList;
import io.sinterdb.proto.v1.SnapshotRequest;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Named snapshots of tables. A snapshot is a list of files, which the collector then keeps.
 *
 * <pre>
 * flush → commit a pending entry → read the manifests → write the image → commit the entry
 * </pre>
 *
 * A region may drop a file between the reading and the last commit. The pending entry makes the collector wait.
 */
public final class Snapshots {
    private final Loop loop;
    private final CatalogWriter writer;
    private final Catalog catalog;
    private final ObjectStore objects;
    private final Manifests manifests;
    private final Tables tables;
    private final Maintenance maintenance;

    public Snapshots(
            Loop loop,
            CatalogWriter writer,
            ObjectStore objects,
            Manifests manifests,
            Tables tables,
            Maintenance maintenance) {
        this.loop = loop;
        this.writer = writer;
        this.catalog = writer.catalog();
        this.objects = objects;
        this.manifests = manifests;
        this.tables = tables;
        this.maintenance = maintenance;
    }

    public CompletableFuture<SnapshotInfo> create(CreateSnapshotRequest request) {
        String name = request.getSnapshot();
        return writer.once(request.getRequestId(), () -> {
                    Names.check("snapshot", name);
                    checkAbsent(name);
                    return maintenance.flush(request.getTable()).thenCompose(flushed -> take(request));
                })
                .thenApply(taken -> named(name).getInfo());
    }

    public SnapshotList list() {
        return SnapshotList.newBuilder()
                .addAllSnapshots(finished().map(SnapshotEntry::getInfo).toList())
                .build();
    }

    public CompletableFuture<Void> drop(SnapshotRequest request) {
        return writer.once(
                request.getRequestId(),
                () -> writer.commit(change -> change.addRequests(request.getRequestId())
                        .addRemoved(named(request.getSnapshot()).getId())));
    }

    public CompletableFuture<Void> cloneTable(CloneSnapshotRequest request) {
        return writer.once(
                request.getRequestId(),
                () -> originOf(named(request.getSnapshot()))
                        .thenCompose(origin -> tables.add(request.getTable(), origin, request.getRequestId())));
    }

    /** Gives the name of the table, which may have been dropped since the snapshot. */
    public CompletableFuture<String> restore(SnapshotRequest request) {
        SnapshotEntry snapshot = named(request.getSnapshot());
        String table = snapshot.getInfo().getTable();
        return writer.once(
                        request.getRequestId(),
                        () -> originOf(snapshot)
                                .thenCompose(origin -> tables.replace(table, origin, request.getRequestId())))
                .thenApply(restored -> table);
    }

    /** Names each snapshot that may hold what its table promises to have erased. */
    public List<String> warnings(TableDefaults defaults) {
        List<String> warnings = new ArrayList<>();
        for (SnapshotInfo info : list().getSnapshotsList()) {
            Settings settings = catalog.findTable(info.getTable())
                    .map(table -> defaults.settings(table.getSettingsMap()))
                    .orElse(Settings.DEFAULTS);
            if (settings.get(PolicySettings.DELETE_DEADLINE).isPresent()) {
                warnings.add("snapshot '" + info.getName() + "' keeps what is deleted from table '" + info.getTable()
                        + "' beyond its delete.deadline of " + settings.text(PolicySettings.DELETE_DEADLINE)
                        + "; drop the snapshot to meet it");
            }
        }
        return warnings;
    }

    CompletableFuture<TableImage> imageOf(SnapshotEntry snapshot) {
        return loop.io(() -> Images.read(objects, Images.nameOf(snapshot.getId())))
                .whenComplete((image, failure) -> checkNotDropped(snapshot));
    }

    void checkNotDropped(SnapshotEntry snapshot) {
        if (catalog.isGone(snapshot.getId())) {
            throw new ServiceException(
                    Code.NOT_FOUND, "snapshot '" + snapshot.getInfo().getName() + "' was dropped meanwhile");
        }
    }

    private CompletableFuture<?> take(CreateSnapshotRequest request) {
        return writer.commit(change -> {
                    checkAbsent(request.getSnapshot());
                    catalog.table(request.getTable());
                    SnapshotInfo.Builder info = SnapshotInfo.newBuilder()
                            .setName(request.getSnapshot())
                            .setTable(request.getTable())
                            .setCreatedTime(loop.currentTimeMillis());
                    long id = writer.newId(change);
                    change.addSnapshots(
                            SnapshotEntry.newBuilder().setId(id).setInfo(info).setPending(true));
                })
                .thenCompose(marked -> {
                    SnapshotEntry pending = marked.getSnapshots(0);
                    return Steps.start(() -> capture(pending))
                            .thenCompose(info -> writer.commit(change -> change.addRequests(request.getRequestId())
                                    .addSnapshots(
                                            pending.toBuilder().setInfo(info).clearPending())))
                            .exceptionallyCompose(failure -> writer.commit(change -> change.addRemoved(pending.getId()))
                                    .thenCompose(removed -> failedFuture(failure)));
                });
    }

    private CompletableFuture<SnapshotInfo> capture(SnapshotEntry pending) {
        Table table = catalog.table(pending.getInfo().getTable());
        List<RegionEntry> regions = catalog.regionsOf(table);
        return manifests.readAll(regions).thenCompose(latest -> loop.io(() -> write(pending, table, regions, latest)));
    }

    private SnapshotInfo write(SnapshotEntry pending, Table table, List<RegionEntry> regions, List<Manifest> latest)
            throws IOException {
        TableImage.Builder image = TableImage.newBuilder().putAllSettings(table.getSettingsMap());
        for (int i = 0; i < regions.size(); i++) {
            image.addRegionsBuilder()
                    .setManifest(Inheritance.dataOf(latest.get(i)))
                    .setPinned(regions.get(i).getPinned());
        }
        Collection<FileRef> files = Images.filesOf(image.getRegionsList()).values();
        long bytes = files.stream().mapToLong(FileRef::getLength).sum();
        image.setInfo(pending.getInfo().toBuilder().setFiles(files.size()).setBytes(bytes));
        // The id is this attempt's alone, so whatever is under the name already is the same image.
        Images.write(objects, Images.nameOf(pending.getId()), image.build());
        return image.getInfo();
    }

    private CompletableFuture<Tables.Origin> originOf(SnapshotEntry snapshot) {
        return imageOf(snapshot).thenApply(image -> new Tables.Origin() {
            @Override
            public TableImage image() {
                return image;
            }

            @Override
            public void checkFilesAreHeld() {
                checkNotDropped(snapshot);
            }
        });
    }

    SnapshotEntry named(String name) {
        return finished()
                .filter(snapshot -> snapshot.getInfo().getName().equals(name))
                .findFirst()
                .orElseThrow(() -> new ServiceException(
                        Code.NOT_FOUND,
                        "no snapshot " + Names.quote(name) + "; 'sinter snapshot list' shows the snapshots"));
    }

    private Stream<SnapshotEntry> finished() {
        return catalog.snapshots().stream().filter(snapshot -> !snapshot.getPending());
    }

    private void checkAbsent(String name) {
        if (catalog.snapshots().stream()
                .anyMatch(snapshot -> snapshot.getInfo().getName().equals(name))) {
            throw new ServiceException(
                    Code.ALREADY_EXISTS, "snapshot '" + name + "' already exists; drop it or choose another name");
        }
    }
}
