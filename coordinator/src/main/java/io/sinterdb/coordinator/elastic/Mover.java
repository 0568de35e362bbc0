package io.sinterdb.coordinator.elastic;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.coordinator.assignment.Balancer;
import io.sinterdb.coordinator.assignment.Regions;
import io.sinterdb.coordinator.assignment.Servers;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.catalog.Names;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.CloseRequest;
import io.sinterdb.proto.internal.Done;
import io.sinterdb.proto.internal.PrewarmRequest;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.ServerEntry;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.MoveRequest;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves regions between live servers: by hand, for balance, and off a server that is leaving.
 *
 * <pre>
 * flush on the source → warm the target's cache → close on the source → commit a new epoch
 * </pre>
 *
 * The region serves until the close. The reconciler then opens it, on the source again if the commit never came.
 */
public final class Mover {
    private static final Logger LOG = LoggerFactory.getLogger(Mover.class);
    private static final int MOVES_PER_SERVER = 4;
    private static final Duration WARM_UP_TIMEOUT = Duration.ofSeconds(20);
    private static final Duration RESPITE_AFTER_HAND_MOVE = Duration.ofMinutes(10);
    private static final Duration RESPITE_AFTER_FAILURE = Duration.ofSeconds(10);
    private static final Duration EVACUATION_PAUSE = Duration.ofMillis(500);
    private static final long NO_SERVER = 0;

    private final Loop loop;
    private final CatalogWriter writer;
    private final Catalog catalog;
    private final Servers servers;
    private final Regions regions;
    /** The regions that the balancer leaves where they are, and until when. */
    private final Map<Long, Long> respiteEndNanos = new HashMap<>();

    private final Map<Long, CompletableFuture<Void>> evacuations = new HashMap<>();

    public Mover(Loop loop, CatalogWriter writer, Servers servers, Regions regions) {
        this.loop = loop;
        this.writer = writer;
        this.catalog = writer.catalog();
        this.servers = servers;
        this.regions = regions;
    }

    /** Completes once the region serves at its new place. */
    public CompletableFuture<Void> move(MoveRequest request) {
        Supplier<List<RegionEntry>> choice =
                () -> List.of(catalog.regionAt(catalog.table(request.getTable()), request.getKey()));
        writer.checkWritable();
        return regions.withIdle(choice, found -> moveByHand(found.get(0), request))
                .thenCompose(moved -> regions.awaitSettled(choice));
    }

    /** Plans and makes moves until the balancer has no more. */
    public CompletableFuture<Void> balance() {
        respiteEndNanos.values().removeIf(end -> loop.nanoTime() - end > 0);
        List<Long> sound = servers.sound();
        // While regions wait for a server, placing them will change the picture.
        if (sound.size() < 2
                || !catalog.servers().stream().map(ServerEntry::getIncarnation).allMatch(servers::isLive)) {
            return Steps.done();
        }
        List<Balancer.Move> moves = regions.balancer(
                        sound, region -> regions.isIdle(region) && !respiteEndNanos.containsKey(region.getId()))
                .balance(MOVES_PER_SERVER);
        return moves.isEmpty()
                ? Steps.done()
                : Steps.each(moves, moves.size(), this::attempt).thenCompose(made -> balance());
    }

    /** Completes once the server has no regions, or no other can take them. It gets none from now on. */
    public CompletableFuture<Void> evacuate(long incarnation) {
        servers.markLeaving(incarnation);
        evacuations.values().removeIf(CompletableFuture::isDone);
        return evacuations.computeIfAbsent(incarnation, this::moveAllOff);
    }

    private CompletableFuture<Void> moveAllOff(long incarnation) {
        List<RegionEntry> left = catalog.regionsOn(incarnation);
        List<Long> available = servers.available();
        if (left.isEmpty() || available.isEmpty() || !servers.isLive(incarnation)) {
            return Steps.done();
        }
        return Steps.each(regions.place(left, available), MOVES_PER_SERVER, this::attempt)
                .thenCompose(
                        made -> catalog.regionsOn(incarnation).isEmpty() ? Steps.done() : loop.sleep(EVACUATION_PAUSE))
                .thenCompose(paused -> moveAllOff(incarnation));
    }

    private CompletableFuture<Void> moveByHand(RegionEntry region, MoveRequest request) {
        long target = request.getServer().isEmpty() ? elsewhere(region) : named(request.getServer());
        spare(region, RESPITE_AFTER_HAND_MOVE);
        return target == region.getIncarnation() ? Steps.done() : move(region, target, !request.getCold());
    }

    /** Makes a planned move if it is still possible. It never fails. */
    private CompletableFuture<Void> attempt(Balancer.Move planned) {
        RegionEntry region = catalog.region(planned.region()).orElse(null);
        if (region == null || regions.isHeld(region) || !servers.isAvailable(planned.server())) {
            return Steps.done();
        }
        CompletableFuture<Void> move = move(region, planned.server(), regions.isSettled(region));
        return loop.unattended("move " + catalog.describe(region), move).thenRun(() -> {
            if (move.isCompletedExceptionally()) {
                spare(region, RESPITE_AFTER_FAILURE);
            }
        });
    }

    private CompletableFuture<Void> move(RegionEntry region, long target, boolean warm) {
        return regions.hold(
                List.of(region),
                () -> warm
                        ? warmUp(region, target).thenCompose(warmed -> reassign(region, target))
                        : reassign(region, target));
    }

    private CompletableFuture<Void> reassign(RegionEntry region, long target) {
        if (!servers.isAvailable(target)) {
            throw new ServiceException(Code.UNAVAILABLE, "the server that was to take the region has gone");
        }
        CatalogWriter.Edit reassignment = change -> {
            if (catalog.isCurrent(region)) {
                long server = servers.isAvailable(target) ? target : NO_SERVER;
                change.addRegions(
                        region.toBuilder().setEpoch(region.getEpoch() + 1).setIncarnation(server));
                LOG.info("Moving {} to incarnation {}", catalog.describe(region), server);
            }
        };
        return servers.close(region, CloseRequest.newBuilder())
                .thenCompose(closed -> Steps.done(writer.commit(reassignment)));
    }

    /** A failed flush stops the move, since the close would fail too. A failed warm-up costs only warmth. */
    private CompletableFuture<Void> warmUp(RegionEntry region, long target) {
        long source = region.getIncarnation();
        PrewarmRequest request = PrewarmRequest.newBuilder()
                .setRegion(region.getId())
                .setSource(servers.addressOf(source))
                .build();
        Supplier<CompletableFuture<Done>> prewarm =
                () -> servers.call(target, RegionControlGrpc.getPrewarmMethod(), request, WARM_UP_TIMEOUT);
        return servers.flush(region)
                .thenCompose(flushed ->
                        loop.unattended("warm " + catalog.describe(region), servers.whileAlive(source, prewarm)));
    }

    private void spare(RegionEntry region, Duration respite) {
        respiteEndNanos.put(region.getId(), loop.nanoTime() + respite.toNanos());
    }

    private long elsewhere(RegionEntry region) {
        List<Long> others = servers.available().stream()
                .filter(server -> server != region.getIncarnation())
                .toList();
        if (others.isEmpty()) {
            throw new ServiceException(Code.CONFLICT, "no other region server can take the region; start one");
        }
        return regions.place(List.of(region), others).get(0).server();
    }

    private long named(String server) {
        return catalog.servers().stream()
                .filter(entry -> Departures.isCalled(entry.getMember(), server))
                .map(ServerEntry::getIncarnation)
                .filter(servers::isAvailable)
                .findFirst()
                .orElseThrow(() -> new ServiceException(
                        Code.NOT_FOUND,
                        "no region server " + Names.quote(server)
                                + " is taking regions; 'sinter status' lists the servers"));
    }
}
