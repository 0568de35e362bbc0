package io.sinterdb.coordinator.catalog;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.CatalogChange;
import io.sinterdb.proto.internal.Dismissal;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.ServerEntry;
import io.sinterdb.proto.internal.SnapshotEntry;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** The catalog in memory, with its indexes. It holds only what has been committed, and belongs to one thread. */
public final class Catalog {
    private static final int REMEMBERED_REQUESTS = 1024;

    private final NavigableMap<Long, Table> tables = new TreeMap<>();
    private final NavigableMap<String, Table> tablesByName = new TreeMap<>();
    private final NavigableMap<Long, RegionEntry> regions = new TreeMap<>();
    private final Map<Long, NavigableMap<ByteString, RegionEntry>> regionsByTable = new HashMap<>();
    private final Map<Long, NavigableMap<Long, RegionEntry>> regionsByIncarnation = new HashMap<>();
    private final NavigableMap<Long, ServerEntry> servers = new TreeMap<>();
    private final NavigableMap<Long, SnapshotEntry> snapshots = new TreeMap<>();
    private final NavigableMap<Long, Dismissal> dismissals = new TreeMap<>();
    private final NavigableSet<Long> reserved = new TreeSet<>();
    private final Set<String> requests = new LinkedHashSet<>();
    private long nextId = 1;

    public void apply(CatalogChange change) {
        nextId = Math.max(nextId, change.getNextId());
        change.getRemovedList().forEach(this::remove);
        for (Table table : change.getTablesList()) {
            remove(table.getId());
            tables.put(table.getId(), table);
            tablesByName.put(table.getName(), table);
        }
        for (RegionEntry region : change.getRegionsList()) {
            remove(region.getId());
            regions.put(region.getId(), region);
            regionsByTable
                    .computeIfAbsent(
                            region.getTable(), table -> new TreeMap<>(ByteString.unsignedLexicographicalComparator()))
                    .put(region.getRange().getStart(), region);
            regionsByIncarnation
                    .computeIfAbsent(region.getIncarnation(), incarnation -> new TreeMap<>())
                    .put(region.getId(), region);
        }
        change.getServersList().forEach(server -> servers.put(server.getIncarnation(), server));
        change.getSnapshotsList().forEach(snapshot -> snapshots.put(snapshot.getId(), snapshot));
        change.getDismissalsList().forEach(dismissal -> dismissals.put(dismissal.getId(), dismissal));
        reserved.addAll(change.getReservedList());
        change.getRequestsList().stream().filter(id -> !id.isEmpty()).forEach(requests::add);
        while (requests.size() > REMEMBERED_REQUESTS) {
            requests.remove(requests.iterator().next());
        }
    }

    /** Returns the change that builds this catalog from nothing. */
    CatalogChange toChange() {
        return CatalogChange.newBuilder()
                .setNextId(nextId)
                .addAllTables(tables.values())
                .addAllRegions(regions.values())
                .addAllServers(servers.values())
                .addAllSnapshots(snapshots.values())
                .addAllDismissals(dismissals.values())
                .addAllReserved(reserved)
                .addAllRequests(requests)
                .build();
    }

    public long nextId() {
        return nextId;
    }

    /** The tables in the order of their names. */
    public Collection<Table> tables() {
        return Collections.unmodifiableCollection(tablesByName.values());
    }

    public Optional<Table> findTable(String name) {
        return Optional.ofNullable(tablesByName.get(name));
    }

    public Table table(String name) {
        return findTable(name)
                .orElseThrow(() -> new ServiceException(
                        Code.NOT_FOUND, "no table " + Names.quote(name) + "; 'sinter table list' shows the tables"));
    }

    public Table tableOf(RegionEntry region) {
        return requireNonNull(tables.get(region.getTable()));
    }

    public Collection<RegionEntry> regions() {
        return Collections.unmodifiableCollection(regions.values());
    }

    public Optional<RegionEntry> region(long id) {
        return Optional.ofNullable(regions.get(id));
    }

    /** Whether the region is still in the catalog, under the same epoch and server. */
    public boolean isCurrent(RegionEntry region) {
        RegionEntry now = regions.get(region.getId());
        return now != null && now.getEpoch() == region.getEpoch() && now.getIncarnation() == region.getIncarnation();
    }

    /** A table's regions in key order. */
    public List<RegionEntry> regionsOf(Table table) {
        return List.copyOf(byStart(table).values());
    }

    /** The table's regions that overlap {@code range}, in key order. */
    public List<RegionEntry> regionsOf(Table table, KeyRange range) {
        ByteString first =
                regionAt(table, ByteString.copyFrom(range.start())).getRange().getStart();
        NavigableMap<ByteString, RegionEntry> from = byStart(table).tailMap(first, true);
        return List.copyOf((range.end().length == 0 ? from : from.headMap(ByteString.copyFrom(range.end()))).values());
    }

    public RegionEntry regionAt(Table table, ByteString key) {
        return requireNonNull(byStart(table).floorEntry(key)).getValue();
    }

    public List<RegionEntry> regionsOn(long incarnation) {
        return List.copyOf(regionsByIncarnation
                .getOrDefault(incarnation, Collections.emptyNavigableMap())
                .values());
    }

    public Collection<ServerEntry> servers() {
        return Collections.unmodifiableCollection(servers.values());
    }

    public Optional<ServerEntry> server(long incarnation) {
        return Optional.ofNullable(servers.get(incarnation));
    }

    public Collection<SnapshotEntry> snapshots() {
        return Collections.unmodifiableCollection(snapshots.values());
    }

    public Collection<Dismissal> dismissals() {
        return Collections.unmodifiableCollection(dismissals.values());
    }

    /** Whether regions of an earlier table of this name may still be served. */
    public boolean isBeingDismissed(String table) {
        return dismissals.values().stream()
                .anyMatch(dismissal -> dismissal.getTable().equals(table));
    }

    public Collection<Long> reserved() {
        return Collections.unmodifiableCollection(reserved);
    }

    /**
     * Whether the id was given out and names nothing any more. Ids are never reused, so this stays true for good,
     * and even a deposed leader may act on it.
     */
    public boolean isGone(long id) {
        return id < nextId
                && !regions.containsKey(id)
                && !reserved.contains(id)
                && !servers.containsKey(id)
                && !snapshots.containsKey(id)
                && !dismissals.containsKey(id)
                && !tables.containsKey(id);
    }

    boolean hasCarriedOut(String request) {
        return requests.contains(request);
    }

    /** Names a region in a message. */
    public String describe(RegionEntry region) {
        Table table = tables.get(region.getTable());
        return "region " + region.getId() + " " + KeyRange.of(region.getRange())
                + (table == null ? "" : " of table '" + table.getName() + "'");
    }

    private NavigableMap<ByteString, RegionEntry> byStart(Table table) {
        return requireNonNull(regionsByTable.get(table.getId()));
    }

    private void remove(long id) {
        reserved.remove(id);
        servers.remove(id);
        snapshots.remove(id);
        dismissals.remove(id);
        Table table = tables.remove(id);
        if (table != null) {
            tablesByName.remove(table.getName());
        }
        RegionEntry region = regions.remove(id);
        if (region != null) {
            unindex(regionsByTable, region.getTable(), region.getRange().getStart());
            unindex(regionsByIncarnation, region.getIncarnation(), id);
        }
    }

    private static <K> void unindex(Map<Long, NavigableMap<K, RegionEntry>> index, long group, K key) {
        NavigableMap<K, RegionEntry> members = requireNonNull(index.get(group));
        members.remove(key);
        if (members.isEmpty()) {
            index.remove(group);
        }
    }
}
