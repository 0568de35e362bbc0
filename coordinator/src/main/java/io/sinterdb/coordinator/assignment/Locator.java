package io.sinterdb.coordinator.assignment;

import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.proto.internal.Locations;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.ServerEntry;
import java.util.HashMap;
import java.util.Map;

/** Tells clients where regions are. After a failover they all ask at once, so each answer is built only once. */
public final class Locator {
    private final Catalog catalog;
    private final Map<String, Locations> answers = new HashMap<>();

    public Locator(CatalogWriter writer) {
        this.catalog = writer.catalog();
        writer.onChange(change -> answers.clear());
    }

    public Locations locate(String table) {
        return answers.computeIfAbsent(table, this::build);
    }

    private Locations build(String table) {
        Locations.Builder locations = Locations.newBuilder();
        for (RegionEntry region : catalog.regionsOf(catalog.table(table))) {
            Member server = catalog.server(region.getIncarnation())
                    .map(ServerEntry::getMember)
                    .orElse(Member.getDefaultInstance());
            locations.addRegions(Locations.Location.newBuilder()
                    .setRegion(region.getId())
                    .setRange(region.getRange())
                    .setServer(server.getId())
                    .setAddress(server.getAddress()));
        }
        return locations.build();
    }
}
