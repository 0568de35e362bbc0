package io.sinterdb.coordinator.table;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.sinterdb.common.key.Grouping;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.catalog.Inheritance;
import io.sinterdb.coordinator.catalog.Lineage;
import io.sinterdb.coordinator.catalog.Manifests;
import io.sinterdb.coordinator.catalog.Names;
import io.sinterdb.coordinator.catalog.TableDefaults;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.CatalogChange;
import io.sinterdb.proto.internal.Dismissal;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.RegionImage;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.proto.internal.TableImage;
import io.sinterdb.proto.v1.AlterTableRequest;
import io.sinterdb.proto.v1.CreateTableRequest;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.TableList;
import io.sinterdb.proto.v1.TableRequest;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Creates, alters and drops tables. A drop returns once no server answers for the table. */
public final class Tables {
    private static final Logger LOG = LoggerFactory.getLogger(Tables.class);

    private final Loop loop;
    private final CatalogWriter writer;
    private final Catalog catalog;

    private final Manifests manifests;
    private final TableDefaults defaults;

    /** Where a new table's settings and data come from. */
    public interface Origin {
        TableImage image();

        /** Gives the regions that the table starts with, once their ids are reserved. */
        default CompletableFuture<List<RegionImage>> regions(List<Long> ids) {
            return completedFuture(image().getRegionsList());
        }

        /** Throws unless the files are still safe from the collector. It is called as the table is committed. */
        default void checkFilesAreHeld() {}
    }

    public Tables(Loop loop, CatalogWriter writer, Manifests manifests, TableDefaults defaults) {

        this.loop = loop;
        this.writer = writer;
        this.catalog = writer.catalog();

        this.manifests = manifests;
        this.defaults = defaults;
    }

    public TableList list() {
        return TableList.newBuilder()
                .addAllTables(catalog.tables().stream().map(Table::getName).toList())
                .build();
    }

    public CompletableFuture<Void> create(CreateTableRequest request) {
        return writer.once(request.getRequestId(), () -> {
            Map<String, String> own = defaults.forNewTable(request.getSettingsMap());
            Grouping grouping = Grouping.of(TableRules.check(own, defaults));
            TableImage.Builder empty = TableImage.newBuilder().putAllSettings(own);
            for (KeyRange range : TableRules.rangesBetween(request.getSplitsList(), grouping)) {
                empty.addRegions(RegionImage.newBuilder()
                        .setManifest(Manifest.newBuilder().setRange(range.toProto()))
                        .setPinned(true));
            }
            TableImage image = empty.build();
            return add(request.getTable(), () -> image, request.getRequestId());
        });
    }

    public CompletableFuture<Void> add(String name, Origin origin, String request) {
        Names.check("table", name);
        checkAbsent(name);
        return install(name, origin, request, change -> checkAbsent(name));
    }

    /** Puts a new table in the place of the one with its name, if there is one, in one commit. */
    public CompletableFuture<Void> replace(String name, Origin origin, String request) {
        return install(name, origin, request, change -> catalog.findTable(name).ifPresent(old -> remove(old, change)));
    }

    public CompletableFuture<Void> alter(AlterTableRequest request) {
        writer.checkWritable();
        return Steps.done(writer.commit(change -> {
            Table table = catalog.table(request.getTable());
            Map<String, String> own = TableRules.altered(table, request, defaults);
            if (!own.equals(table.getSettingsMap())) {
                change.addTables(
                        table.toBuilder().clearSettings().putAllSettings(own).setVersion(table.getVersion() + 1));
            }
        }));
    }

    public CompletableFuture<Void> drop(TableRequest request) {
        String name = request.getTable();
        CatalogWriter.Edit removal = change -> remove(catalog.table(name), change.addRequests(request.getRequestId()));
        return writer.once(
                        request.getRequestId(),
                        () -> writer.commit(removal).thenRun(() -> LOG.info("Dropped table {}", name)))
                .thenCompose(dropped -> loop.until(() -> !catalog.isBeingDismissed(name)));
    }

    private CompletableFuture<Void> install(String name, Origin origin, String request, CatalogWriter.Edit makeRoom) {
        Map<String, String> own = origin.image().getSettingsMap();
        TableRules.check(own, defaults);

        return writer.withReservedIds(
                origin.image().getRegionsCount(),
                ids -> origin.regions(ids)
                        .thenCompose(images -> manifests
                                .writeFirst(firstManifests(ids, images))
                                .thenCompose(written -> writer.commit(change -> {
                                    origin.checkFilesAreHeld();

                                    makeRoom.fill(change);
                                    addEntries(name, own, ids, images, change.addRequests(request));
                                })))
                        .thenRun(() -> LOG.info("Created table {} with {} regions", name, ids.size())));
    }

    private static List<Manifest> firstManifests(List<Long> ids, List<RegionImage> images) {
        return IntStream.range(0, ids.size())
                .mapToObj(i -> {
                    Manifest data = images.get(i).getManifest();
                    return Inheritance.of(ids.get(i), KeyRange.of(data.getRange()), List.of(data));
                })
                .toList();
    }

    private void addEntries(
            String name,
            Map<String, String> own,
            List<Long> ids,
            List<RegionImage> images,
            CatalogChange.Builder change) {
        long table = writer.newId(change);
        change.addTables(Table.newBuilder()
                .setId(table)
                .setName(name)
                .putAllSettings(own)
                .setVersion(1));
        for (int i = 0; i < ids.size(); i++) {
            change.addRegions(Lineage.entryOf(ids.get(i), images.get(i).getManifest(), List.of())
                    .setTable(table)
                    .setPinned(images.get(i).getPinned()));
        }
    }

    private void remove(Table table, CatalogChange.Builder change) {
        List<RegionEntry> regions = catalog.regionsOf(table);
        long id = writer.newId(change);
        change.addDismissals(
                Dismissal.newBuilder().setId(id).setTable(table.getName()).addAllRegions(regions));
        change.addRemoved(table.getId());
        regions.forEach(region -> change.addRemoved(region.getId()));
    }

    private void checkAbsent(String name) {
        if (catalog.findTable(name).isPresent()) {
            throw new ServiceException(
                    Code.ALREADY_EXISTS, "table '" + name + "' already exists; drop it or choose another name");
        }
    }
}
