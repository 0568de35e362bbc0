package io.sinterdb.coordinator.table;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.coordinator.assignment.Regions;
import io.sinterdb.coordinator.assignment.Servers;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.CompactRegionRequest;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.v1.CompactRequest;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/** Flushes and compacts tables. It follows key ranges rather than regions, so moves and splits do not stop it. */
public final class Maintenance {
    private static final int REGIONS_AT_ONCE = 256;
    private static final Duration SHORT_TIMEOUT = Duration.ofMinutes(1);
    private static final Duration COMPACTION_TIMEOUT = Duration.ofDays(7);

    private final Catalog catalog;
    private final Servers servers;
    private final Regions regions;

    public Maintenance(Catalog catalog, Servers servers, Regions regions) {
        this.catalog = catalog;
        this.servers = servers;
        this.regions = regions;
    }

    /** Completes once every write acknowledged before the call is in a committed file. */
    public CompletableFuture<Void> flush(String table) {
        return across(table, KeyRange.ALL, (region, part) -> servers.flush(region));
    }

    public CompletableFuture<Void> compact(CompactRequest request) {
        KeyRange range = KeyRange.of(request.getRange());
        if (range.isEmpty()) {
            throw new ServiceException(Code.INVALID, "the range " + range + " is empty; its end must follow its start");
        }
        return across(
                request.getTable(),
                range,
                (region, part) -> servers.call(
                        region.getIncarnation(),
                        RegionControlGrpc.getCompactMethod(),
                        CompactRegionRequest.newBuilder()
                                .setRegion(region.getId())
                                .setMinor(request.getMinor())
                                .setRange(part.toProto())
                                .setWait(request.getWait())
                                .build(),
                        request.getWait() ? COMPACTION_TIMEOUT : SHORT_TIMEOUT));
    }

    /** Runs {@code order} on each region's part of the range. A part that fails goes to whoever has it by then. */
    private CompletableFuture<Void> across(
            String table, KeyRange range, BiFunction<RegionEntry, KeyRange, CompletableFuture<?>> order) {
        List<KeyRange> parts = catalog.regionsOf(catalog.table(table), range).stream()
                .map(region -> range.intersect(KeyRange.of(region.getRange())))
                .toList();
        return Steps.each(
                parts,
                REGIONS_AT_ONCE,
                part -> regions.withIdle(
                        () -> catalog.regionsOf(catalog.table(table), part),
                        found -> found.size() == 1
                                ? Steps.done(order.apply(found.get(0), part))
                                : across(table, part, order)));
    }
}
