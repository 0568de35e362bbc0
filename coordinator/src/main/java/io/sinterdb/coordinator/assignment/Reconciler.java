package io.sinterdb.coordinator.assignment;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.catalog.TableDefaults;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.CatalogChange;
import io.sinterdb.proto.internal.CloseRequest;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.OpenRequest;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes the region servers match the catalog. It remembers no plan: each pass takes one step for every unsettled
 * region, so it mends whatever a lost message, a failed operation or the last leader has left behind.
 *
 * <pre>
 * no server  → commit a server and a new epoch
 * assigned   → Open; success settles the region, and a refusal spends the epoch
 * refused    → Close, then commit that it has no server
 * settled    → a report without it makes it "assigned" again
 * </pre>
 *
 * A region gets a new epoch only once its last server has closed it or is buried. So no server has a region that the
 * catalog does not give it, and there is never a need to close what this leader does not know.
 */
public final class Reconciler {
    private static final Logger LOG = LoggerFactory.getLogger(Reconciler.class);
    private static final Duration OPEN_TIMEOUT = Duration.ofSeconds(30);
    private static final Duration LONGEST_PAUSE_FOR_CALL = Duration.ofSeconds(1);
    private static final Duration LONGEST_PAUSE_FOR_REGION = Duration.ofSeconds(10);

    private final Loop loop;
    private final CatalogWriter writer;
    private final Catalog catalog;
    private final Servers servers;
    private final Regions regions;
    private final PlacementGate gate;
    private final TableDefaults defaults;

    public Reconciler(
            Loop loop,
            CatalogWriter writer,
            Servers servers,
            Regions regions,
            PlacementGate gate,
            TableDefaults defaults) {
        this.loop = loop;
        this.writer = writer;
        this.catalog = writer.catalog();
        this.servers = servers;
        this.regions = regions;
        this.gate = gate;
        this.defaults = defaults;
    }

    public void reconcile() {
        List<RegionEntry> homeless = new ArrayList<>();
        NavigableMap<Long, List<RegionEntry>> toOpen = new TreeMap<>();
        for (RegionEntry region : regions.unsettled()) {
            long incarnation = region.getIncarnation();
            boolean assigned = catalog.server(incarnation).isPresent();
            RegionState state = regions.state(region);
            if (state.held
                    || isPausing(state)
                    || (assigned && !servers.isLive(incarnation))
                    || catalog.isBeingDismissed(catalog.tableOf(region).getName())) {
                continue;
            }
            if (!assigned) {
                homeless.add(region);

            } else if (state.refused) {
                step("take a region back", List.of(region), () -> takeBack(region));
            } else if (state.isDamaged()) {
                // Regions of one order share a pass over their log, and with it a failure that may not be their own.
                step("open a region", List.of(region), () -> open(incarnation, List.of(region)));
            } else {
                toOpen.computeIfAbsent(incarnation, any -> new ArrayList<>()).add(region);
            }
        }
        toOpen.forEach((incarnation, batch) -> step("open regions", batch, () -> open(incarnation, batch)));
        if (!homeless.isEmpty() && gate.isOpen()) {
            step("place regions", homeless, () -> writer.commit(change -> place(homeless, change)));
        }
    }

    /** Compares what a server has with what it should have. */
    public void observe(NodeReport report, long askedNanos) {
        Map<Long, RegionReport> hosted = new HashMap<>();
        for (RegionReport region : report.getRegionsList()) {
            hosted.put(region.getRegion(), region);
        }
        for (RegionEntry region : catalog.regionsOn(report.getIncarnation())) {
            RegionReport seen = hosted.get(region.getId());
            RegionState state = regions.state(region);
            if (seen != null && seen.getEpoch() == region.getEpoch() && seen.getState() == RegionReport.State.SERVING) {
                state.observe(seen, askedNanos);
            } else if (askedNanos - state.settledNanos > 0) {
                regions.unsettle(region);
            }
        }
    }

    private void step(String what, List<RegionEntry> batch, Supplier<CompletableFuture<?>> work) {
        loop.unattended(what, regions.reserve(batch, () -> Steps.done(work.get())));
    }

    private void place(List<RegionEntry> homeless, CatalogChange.Builder change) {
        List<Long> available = servers.available();
        if (available.isEmpty()) {
            return;
        }
        for (Balancer.Move move :
                regions.place(homeless.stream().filter(catalog::isCurrent).toList(), available)) {
            RegionEntry region = catalog.region(move.region()).orElseThrow();
            long epoch = region.getEpoch() + 1;
            // The fault may be the server's, so a region that keeps failing tries each of them in turn.
            long server = regions.state(region).failures > 1
                    ? available.get((int) (epoch % available.size()))
                    : move.server();
            change.addRegions(region.toBuilder().setEpoch(epoch).setIncarnation(server));
        }
    }

    private CompletableFuture<?> open(long incarnation, List<RegionEntry> batch) {
        OpenRequest.Builder request = OpenRequest.newBuilder().setIncarnation(incarnation);
        NavigableMap<Long, Table> tables = new TreeMap<>();
        for (RegionEntry region : batch) {
            tables.put(region.getTable(), catalog.tableOf(region));
            request.addRegions(OpenRequest.Assignment.newBuilder()
                    .setRegion(region.getId())
                    .setEpoch(region.getEpoch())
                    .setTable(region.getTable()));
        }
        tables.values().forEach(table -> request.addTables(defaults.forOrder(table)));
        return servers.call(incarnation, RegionControlGrpc.getOpenMethod(), request.build(), OPEN_TIMEOUT)
                .handle((response, thrown) -> {
                    for (RegionEntry region :
                            batch.stream().filter(catalog::isCurrent).toList()) {
                        if (thrown != null) {
                            pause(region, ServiceException.of(thrown), LONGEST_PAUSE_FOR_CALL);
                        } else if (response.containsFailures(region.getId())) {
                            refuse(region, new ServiceException(response.getFailuresOrThrow(region.getId())));
                        } else if (catalog.tableOf(region).equals(tables.get(region.getTable()))
                                && catalog.server(incarnation).isPresent()) {
                            regions.settle(region);
                        }
                    }
                    return null;
                });
    }

    private void refuse(RegionEntry region, ServiceException cause) {
        RegionState state = regions.state(region);
        if (state.problem == null || state.problem.code() != cause.code()) {
            LOG.info("Could not open {}: {}", catalog.describe(region), cause.getMessage());
        }
        if (cause.code() != Code.CONFLICT && cause.code() != Code.CORRUPT) {
            servers.markTroubled(region.getIncarnation());
        }
        state.refused = true;
        pause(region, cause, LONGEST_PAUSE_FOR_REGION);
    }

    private CompletableFuture<?> takeBack(RegionEntry region) {
        return servers.close(region, CloseRequest.newBuilder())
                .thenCompose(closed -> writer.commit(change -> {
                    if (catalog.isCurrent(region)) {
                        change.addRegions(region.toBuilder().clearIncarnation());
                    }
                }))
                .handle((change, thrown) -> {
                    if (thrown != null) {
                        pause(region, ServiceException.of(thrown), LONGEST_PAUSE_FOR_CALL);
                    }
                    return null;
                });
    }

    private void pause(RegionEntry region, ServiceException cause, Duration longest) {
        RegionState state = regions.state(region);
        state.problem = cause;
        Duration pause = Steps.backOff(state.failures++, longest);
        state.retryNanos = loop.nanoTime() + pause.toNanos();
        loop.sleep(pause).thenRun(loop::signal);
    }

    private boolean isPausing(RegionState state) {
        return state.failures > 0 && loop.nanoTime() - state.retryNanos < 0;
    }
}
