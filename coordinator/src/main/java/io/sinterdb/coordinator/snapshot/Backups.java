package io.sinterdb.coordinator.snapshot;

import static java.util.Objects.requireNonNull;

import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.storage.Storage;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.catalog.Names;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.coordinator.table.Tables;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.RegionImage;
import io.sinterdb.proto.internal.SnapshotEntry;
import io.sinterdb.proto.internal.TableImage;
import io.sinterdb.proto.v1.BackupInfo;
import io.sinterdb.proto.v1.BackupRequest;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.RestoreBackupRequest;
import io.sinterdb.proto.v1.SnapshotList;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Copies snapshots to other storage, and makes tables of such copies. */
public final class Backups {
    private final Loop loop;
    private final CatalogWriter writer;
    private final ObjectStore objects;
    private final Snapshots snapshots;
    private final Tables tables;
    /** The last backup to each URI. They take turns, or two would write one file at once. */
    private final Map<String, CompletableFuture<BackupInfo>> lastByUri = new HashMap<>();

    public Backups(Loop loop, CatalogWriter writer, ObjectStore objects, Snapshots snapshots, Tables tables) {
        this.loop = loop;
        this.writer = writer;
        this.objects = objects;
        this.snapshots = snapshots;
        this.tables = tables;
    }

    public CompletableFuture<BackupInfo> backUp(BackupRequest request) {
        SnapshotEntry snapshot = snapshots.named(request.getSnapshot());
        lastByUri.values().removeIf(CompletableFuture::isDone);
        CompletableFuture<BackupInfo> last = lastByUri.get(request.getUri());
        CompletableFuture<Void> turn =
                last == null ? Steps.done() : Steps.done(last).exceptionally(failure -> null);
        CompletableFuture<BackupInfo> next = turn.thenCompose(come -> snapshots.imageOf(snapshot))
                .thenCompose(image -> at(request.getUri(), store -> copyOut(image, store)))
                .exceptionally(failure -> {
                    snapshots.checkNotDropped(snapshot);
                    throw ServiceException.of(failure);
                });
        lastByUri.put(request.getUri(), next);
        return next;
    }

    public CompletableFuture<SnapshotList> list(String uri) {
        return at(
                uri,
                store -> loop.bulk(() ->
                        SnapshotList.newBuilder().addAllSnapshots(store.list()).build()));
    }

    /** Gives the name of the new table. */
    public CompletableFuture<String> restore(RestoreBackupRequest request) {
        Names.check("snapshot", request.getSnapshot());
        return at(request.getUri(), store -> restore(request, store));
    }

    private CompletableFuture<String> restore(RestoreBackupRequest request, BackupStore store) {
        String id = request.getRequestId();
        return loop.bulk(() -> store.get(request.getSnapshot())).thenCompose(image -> {
            String table = request.getTable().isEmpty() ? image.getInfo().getTable() : request.getTable();
            return writer.once(id, () -> tables.add(table, originOf(image, store), id))
                    .thenApply(added -> table);
        });
    }

    private CompletableFuture<BackupInfo> copyOut(TableImage image, BackupStore store) {
        return loop.bulk(() -> store.missingFiles(image))
                .thenCompose(missing -> Steps.each(
                                missing, Loop.Threads.BULK, file -> loop.bulkTask(() -> store.save(objects, file)))
                        .thenCompose(saved -> loop.bulkTask(() -> store.finish(image)))
                        .thenApply(finished -> BackupInfo.newBuilder()
                                .setSnapshot(image.getInfo())
                                .setCopiedFiles(missing.size())
                                .setCopiedBytes(missing.stream()
                                        .mapToLong(FileRef::getLength)
                                        .sum())
                                .build()));
    }

    private Tables.Origin originOf(TableImage image, BackupStore store) {
        return new Tables.Origin() {
            @Override
            public TableImage image() {
                return image;
            }

            @Override
            public CompletableFuture<List<RegionImage>> regions(List<Long> ids) {
                return copyIn(image.getRegionsList(), ids, store);
            }
        };
    }

    /**
     * A file's name holds the id of a region of the cluster that wrote it, which means something else here. So each
     * copy is named for the first new region that uses it, whose reservation keeps the collector away.
     */
    private CompletableFuture<List<RegionImage>> copyIn(List<RegionImage> regions, List<Long> ids, BackupStore store) {
        Map<String, String> newNames = new HashMap<>();
        List<RegionImage> renamed = new ArrayList<>();
        for (int i = 0; i < regions.size(); i++) {
            long id = ids.get(i);
            RegionImage.Builder region = regions.get(i).toBuilder();
            for (FileRef.Builder file : region.getManifestBuilder().getFilesBuilderList()) {
                file.setName(newNames.computeIfAbsent(
                        file.getName(), old -> FileNames.ofFlush(id, 0, 0, loop.randomLong())));
            }
            renamed.add(region.build());
        }
        return Steps.each(Images.filesOf(regions).values(), Loop.Threads.BULK, file -> {
                    String name = requireNonNull(newNames.get(file.getName()));
                    return loop.bulkTask(() -> store.fetch(file, objects, name));
                })
                .thenApply(copied -> renamed);
    }

    private <T> CompletableFuture<T> at(String uri, Function<BackupStore, CompletableFuture<T>> work) {
        return loop.bulk(() -> open(uri))
                .thenCompose(storage -> Steps.start(() -> work.apply(new BackupStore(storage.objects())))
                        .whenComplete((result, failure) ->
                                loop.unattended("close a backup's storage", loop.bulkTask(storage::close))));
    }

    private static Storage open(String uri) {
        try {
            return Storage.open(uri);
        } catch (IOException e) {
            throw new ServiceException(Code.INVALID, "cannot use the backup location: " + e.getMessage(), e);
        }
    }
}
