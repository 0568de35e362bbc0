package io.sinterdb.coordinator.catalog;

import com.google.protobuf.ByteString;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.ManualEnvironment;
import io.sinterdb.proto.internal.CatalogChange;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.proto.v1.Range;
import java.util.List;

/** A coordinator's hold on the catalog, with nothing else around it. */
public final class Leader {
    public final Loop loop;
    public final CatalogStore store;
    public final CatalogWriter writer;
    public boolean fenced;

    private final ManualEnvironment environment;

    public Leader(ManualEnvironment environment, ObjectStore objects) {
        this.environment = environment;
        loop = environment.newLoop();
        store = new CatalogStore(objects, environment.randomLong());
        writer = new CatalogWriter(loop, store, environment.finish(loop.io(store::load)), () -> {
            fenced = true;
            loop.end();
        });
        environment.finish(writer.takeOver());
    }

    public Catalog catalog() {
        return writer.catalog();
    }

    public CatalogChange commit(CatalogWriter.Edit edit) {
        return environment.finish(writer.commit(edit));
    }

    /** Adds a table whose regions have no manifests yet. */
    public List<RegionEntry> addTable(String name, int regions) {
        return commit(change -> {
                    long table = writer.newId(change);
                    change.addTables(Table.newBuilder().setId(table).setName(name));
                    for (int i = 0; i < regions; i++) {
                        change.addRegions(RegionEntry.newBuilder()
                                .setId(writer.newId(change))
                                .setTable(table)
                                .setRange(Range.newBuilder()
                                        .setStart(bound(i, regions))
                                        .setEnd(bound(i + 1, regions))));
                    }
                })
                .getRegionsList();
    }

    private static ByteString bound(int index, int regions) {
        return index % regions == 0 ? ByteString.EMPTY : ByteString.copyFromUtf8("%06d".formatted(index));
    }
}
