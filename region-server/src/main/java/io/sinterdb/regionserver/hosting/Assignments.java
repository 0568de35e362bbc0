package io.sinterdb.regionserver.hosting;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.proto.internal.CloseRequest;
import io.sinterdb.proto.internal.OpenRequest;
import io.sinterdb.proto.internal.OpenResponse;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.Resources;
import io.sinterdb.regionserver.region.TableConfig;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/**
 * Carries out the coordinator's orders to open and close regions. Orders may be late or repeated, so those for one
 * region run one after another, and an epoch that was ever closed here never opens.
 */
public final class Assignments {
    private static final int MAX_CLOSED_EPOCHS = 100_000;

    private record Opening(long epoch, CompletableFuture<Void> done) {}

    private final Incarnation incarnation;
    private final Resources resources;

    @GuardedBy("this")
    private final Map<Long, Opening> openings = new HashMap<>();

    /** By region, oldest first. An order delayed past so many later closes meets the manifest's own check. */
    @GuardedBy("this")
    private final Map<Long, Long> closedEpochs = new LinkedHashMap<>();

    @GuardedBy("this")
    private boolean leaving;

    public Assignments(Incarnation incarnation) {
        this.incarnation = incarnation;
        this.resources = incarnation.resources();
    }

    public Incarnation incarnation() {
        return incarnation;
    }

    public CompletableFuture<OpenResponse> open(OpenRequest request) {
        Map<Long, Table> tables =
                request.getTablesList().stream().collect(Collectors.toMap(Table::getId, table -> table));
        Map<Long, CompletableFuture<Void>> outcomes = new TreeMap<>();
        Map<OpenRequest.Assignment, CompletableFuture<Void>> fresh = new LinkedHashMap<>();
        for (OpenRequest.Assignment order : request.getRegionsList()) {
            Table table = requireNonNull(tables.get(order.getTable()), "an order names a table that it lacks");
            outcomes.put(
                    order.getRegion(),
                    join(order, fresh)
                            .thenRun(() -> incarnation.reconfigure(incarnation.serving(order.getRegion()), table)));
        }
        if (!fresh.isEmpty()) {
            resources.openers().execute(() -> recover(fresh, tables));
        }
        return Futures.all(outcomes.values()).handle((done, anyFailure) -> {
            OpenResponse.Builder response = OpenResponse.newBuilder();
            outcomes.forEach((region, outcome) -> outcome.exceptionally(failure -> {
                response.putFailures(region, ServiceException.of(failure).toProto());
                return null;
            }));
            return response.build();
        });
    }

    public CompletableFuture<Void> close(CloseRequest request) {
        CompletableFuture<?> opened;
        synchronized (this) {
            closedEpochs.merge(request.getRegion(), request.getEpoch(), Math::max);
            if (closedEpochs.size() > MAX_CLOSED_EPOCHS) {
                closedEpochs.remove(closedEpochs.keySet().iterator().next());
            }
            Opening opening = openings.get(request.getRegion());
            opened = opening == null ? CompletableFuture.completedFuture(null) : opening.done();
        }
        return opened.handle((done, failure) -> incarnation
                        .hosted(request.getRegion())
                        .filter(hosted -> hosted.region().epoch() <= request.getEpoch()))
                .thenCompose(hosted -> hosted.map(open -> incarnation.close(open, request))
                        .orElseGet(() -> CompletableFuture.completedFuture(null)))
                .thenRun(() -> {
                    // A region that went with its incarnation was not closed, only dropped.
                    if (incarnation.hasEnded()) {
                        throw Region.notServing(request.getRegion());
                    }
                });
    }

    /** Closes every region, and opens no more. */
    public CompletableFuture<Void> closeAll() {
        synchronized (this) {
            leaving = true;
        }
        return Futures.all(reports().stream()
                .map(open -> close(CloseRequest.newBuilder()
                        .setRegion(open.getRegion())
                        .setEpoch(open.getEpoch())
                        .build()))
                .toList());
    }

    /** Reports on regions that are still recovering too. */
    public List<RegionReport> reports() {
        Map<Long, RegionReport> reports = new TreeMap<>();
        synchronized (this) {
            openings.forEach((region, opening) -> reports.put(
                    region,
                    RegionReport.newBuilder()
                            .setRegion(region)
                            .setEpoch(opening.epoch())
                            .build()));
        }
        incarnation.regions().forEach(hosted -> reports.put(hosted.region().id(), hosted.report()));
        return List.copyOf(reports.values());
    }

    /** Returns the order's outcome, after adding it to {@code fresh} if nothing is working toward it yet. */
    private synchronized CompletableFuture<Void> join(
            OpenRequest.Assignment order, Map<OpenRequest.Assignment, CompletableFuture<Void>> fresh) {
        long region = order.getRegion();
        Opening known = openings.get(region);
        if (known == null) {
            known = incarnation
                    .hosted(region)
                    .map(hosted -> new Opening(hosted.region().epoch(), CompletableFuture.completedFuture(null)))
                    .orElse(null);
        }
        if (leaving
                || order.getEpoch() <= closedEpochs.getOrDefault(region, -1L)
                || (known != null && known.epoch() != order.getEpoch())) {
            return CompletableFuture.failedFuture(new ServiceException(
                    Code.CONFLICT, "region " + region + " cannot open here under epoch " + order.getEpoch()));
        }
        if (known != null) {
            return known.done();
        }
        CompletableFuture<Void> outcome = new CompletableFuture<>();
        CompletableFuture<Void> done = outcome.whenComplete((opened, failure) -> forgetOpening(region));
        openings.put(region, new Opening(order.getEpoch(), done));
        fresh.put(order, outcome);
        return done;
    }

    private synchronized void forgetOpening(long region) {
        openings.remove(region);
    }

    private void recover(Map<OpenRequest.Assignment, CompletableFuture<Void>> orders, Map<Long, Table> tables) {
        Map<Long, Map<Recovery, CompletableFuture<Void>>> byDeadLog = new TreeMap<>();
        orders.forEach((order, outcome) -> {
            try {
                TableConfig config = TableConfig.of(
                        requireNonNull(tables.get(order.getTable())),
                        resources.context().settings());
                Recovery recovery = Recovery.begin(resources, config, order.getRegion(), order.getEpoch());
                recovery.deadLog()
                        .ifPresentOrElse(
                                log -> byDeadLog
                                        .computeIfAbsent(log, absent -> new LinkedHashMap<>())
                                        .put(recovery, outcome),
                                () -> claim(recovery, outcome));
            } catch (IOException | RuntimeException e) {
                outcome.completeExceptionally(e);
            }
        });
        byDeadLog.forEach((log, waiting) -> {
            try {
                Recovery.replay(resources, log, List.copyOf(waiting.keySet()));
                waiting.forEach(this::claim);
            } catch (IOException | RuntimeException e) {
                waiting.values().forEach(outcome -> outcome.completeExceptionally(e));
            }
        });
    }

    private void claim(Recovery recovery, CompletableFuture<Void> outcome) {
        Futures.forward(incarnation.claim(recovery), outcome);
    }
}
