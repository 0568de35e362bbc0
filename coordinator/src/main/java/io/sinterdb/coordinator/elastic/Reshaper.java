package io.sinterdb.coordinator.elastic;

import io.sinterdb.common.key.Grouping;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.coordinator.assignment.Regions;
import io.sinterdb.coordinator.assignment.Servers;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.catalog.Inheritance;
import io.sinterdb.coordinator.catalog.Lineage;
import io.sinterdb.coordinator.catalog.Manifests;
import io.sinterdb.coordinator.catalog.TableDefaults;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.coordinator.table.TableRules;
import io.sinterdb.proto.internal.CatalogChange;
import io.sinterdb.proto.internal.CloseRequest;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.RegionAt;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Splits and merges regions. Both replace neighbours by new regions over the same keys and the same files:
 *
 * <pre>
 * reserve ids → close the sources → write first manifests → swap in the catalog
 * </pre>
 *
 * Only the last step counts. If anything stops short of it, the sources simply open again under a new epoch.
 */
public final class Reshaper {
    private static final Logger LOG = LoggerFactory.getLogger(Reshaper.class);

    private final CatalogWriter writer;
    private final Catalog catalog;
    private final Servers servers;
    private final Regions regions;
    private final Manifests manifests;
    private final TableDefaults defaults;

    private record Shape(KeyRange range, boolean pinned) {}

    public Reshaper(
            CatalogWriter writer, Servers servers, Regions regions, Manifests manifests, TableDefaults defaults) {
        this.writer = writer;
        this.catalog = writer.catalog();
        this.servers = servers;
        this.regions = regions;
        this.manifests = manifests;
        this.defaults = defaults;
    }

    /** Makes a region start at the key, until a user merges it away. */
    public CompletableFuture<Void> split(RegionAt at) {
        byte[] key = at.getKey().toByteArray();
        TableRules.checkSplitKey(
                key, Grouping.of(defaults.settings(catalog.table(at.getTable()).getSettingsMap())));
        KeyRange parent = KeyRange.of(regionAt(at).getRange());
        Supplier<List<RegionEntry>> holder = () -> List.of(regionAt(at));
        Supplier<List<RegionEntry>> halves = () -> catalog.regionsOf(catalog.table(at.getTable()), parent);
        return writer.once(at.getRequestId(), () -> regions.withIdle(holder, found -> splitByHand(found.get(0), key)))
                .thenCompose(done -> regions.awaitSettled(halves));
    }

    /** Merges the region that holds the key with the next one. */
    public CompletableFuture<Void> merge(RegionAt at) {
        Supplier<List<RegionEntry>> pair = () -> {
            RegionEntry left = regionAt(at);
            if (left.getRange().getEnd().isEmpty()) {
                throw new ServiceException(
                        Code.CONFLICT,
                        catalog.describe(left)
                                + " is the last, so it has no next one; give a key of an earlier region");
            }
            return List.of(
                    left,
                    catalog.regionAt(catalog.tableOf(left), left.getRange().getEnd()));
        };
        return writer.once(at.getRequestId(), () -> regions.withIdle(pair, found -> merge(found, at.getRequestId())))
                .thenCompose(done -> regions.awaitSettled(() -> List.of(regionAt(at))));
    }

    /** The region must be idle. */
    CompletableFuture<Void> split(RegionEntry region, byte[] key, boolean pinned) {
        KeyRange range = KeyRange.of(region.getRange());
        List<Shape> halves =
                List.of(new Shape(range.withEnd(key), region.getPinned()), new Shape(range.withStart(key), pinned));
        String parent = catalog.describe(region);
        return replace(List.of(region), halves, "").thenRun(() -> LOG.info("Split {} at {}", parent, Keys.show(key)));
    }

    /** The two neighbours must be idle. */
    CompletableFuture<Void> merge(List<RegionEntry> pair, String request) {
        RegionEntry left = pair.get(0);
        KeyRange range =
                KeyRange.of(left.getRange()).span(KeyRange.of(pair.get(1).getRange()));
        String first = catalog.describe(left);
        return replace(pair, List.of(new Shape(range, left.getPinned())), request)
                .thenRun(() -> LOG.info("Merged {} with the next", first));
    }

    /** A boundary that is there already only becomes the user's. */
    private CompletableFuture<Void> splitByHand(RegionEntry region, byte[] key) {
        if (!Arrays.equals(region.getRange().getStart().toByteArray(), key)) {
            return split(region, key, true);
        }
        return regions.hold(
                List.of(region),
                () -> Steps.done(writer.commit(change -> {
                    if (catalog.isCurrent(region) && !region.getPinned()) {
                        change.addRegions(region.toBuilder().setPinned(true));
                    }
                })));
    }

    private CompletableFuture<Void> replace(List<RegionEntry> sources, List<Shape> shapes, String request) {
        return regions.hold(
                sources, () -> writer.withReservedIds(shapes.size(), ids -> replace(sources, shapes, ids, request)));
    }

    /** The new regions open where the busiest source was, which still has its blocks cached. */
    private CompletableFuture<?> replace(
            List<RegionEntry> sources, List<Shape> shapes, List<Long> ids, String request) {
        Comparator<RegionEntry> byLoad =
                Comparator.comparingDouble(source -> regions.state(source).load());
        long server = Collections.max(sources, byLoad).getIncarnation();
        return close(sources, server).thenCompose(closed -> {
            List<Manifest> firsts = new ArrayList<>();
            List<RegionEntry> heirs = new ArrayList<>();
            for (int i = 0; i < ids.size(); i++) {
                Shape shape = shapes.get(i);
                Manifest first = Inheritance.of(ids.get(i), shape.range(), closed);
                firsts.add(first);
                heirs.add(entryOf(first, sources, shape.pinned(), server));
            }
            return manifests.writeFirst(firsts).thenCompose(written -> swap(sources, heirs, request));
        });
    }

    private static RegionEntry entryOf(Manifest first, List<RegionEntry> sources, boolean pinned, long server) {
        return Lineage.entryOf(first.getRegion(), first, sources)
                .setTable(sources.get(0).getTable())
                .setEpoch(first.getEpoch() + 1)
                .setIncarnation(server)
                .setPinned(pinned)
                .build();
    }

    private CompletableFuture<CatalogChange> swap(List<RegionEntry> sources, List<RegionEntry> heirs, String request) {
        return writer.commit(change -> {
            for (RegionEntry source : sources) {
                require(catalog.isCurrent(source), source, "has changed");
                change.addRemoved(source.getId());
            }
            change.addAllRegions(heirs).addRequests(request);
        });
    }

    /** Gives the sources' last manifests. A flush beforehand leaves the close, during which writes wait, little to do. */
    private CompletableFuture<List<Manifest>> close(List<RegionEntry> sources, long nextServer) {
        return Steps.each(sources, sources.size(), servers::flush)
                .thenCompose(flushed -> Steps.each(
                        sources,
                        sources.size(),
                        source -> servers.close(
                                source, CloseRequest.newBuilder().setKeepCache(source.getIncarnation() == nextServer))))
                .thenCompose(closed -> manifests.readAll(sources))
                .thenApply(last -> {
                    for (int i = 0; i < sources.size(); i++) {
                        boolean closed = !last.get(i).hasOwner()
                                && last.get(i).getEpoch() == sources.get(i).getEpoch();
                        require(closed, sources.get(i), "did not close cleanly");
                    }
                    return last;
                });
    }

    private void require(boolean condition, RegionEntry region, String otherwise) {
        if (!condition) {
            throw new ServiceException(Code.UNAVAILABLE, catalog.describe(region) + " " + otherwise + "; try again");
        }
    }

    private RegionEntry regionAt(RegionAt at) {
        return catalog.regionAt(catalog.table(at.getTable()), at.getKey());
    }
}
