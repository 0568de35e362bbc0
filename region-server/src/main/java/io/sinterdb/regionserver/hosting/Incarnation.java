package io.sinterdb.regionserver.hosting;

import io.sinterdb.common.runtime.Environment;
import io.sinterdb.proto.internal.CloseRequest;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.regionserver.compaction.LocalMerger;
import io.sinterdb.regionserver.handover.MoveWarmer;
import io.sinterdb.regionserver.log.Log;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.Resources;
import io.sinterdb.regionserver.write.WritePipeline;
import java.time.Duration;
import java.util.Collection;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A server's life under one membership session: one log, and the regions that write to it. When the session ends or
 * the log is sealed, everything here is dropped, and the server starts another incarnation empty.
 */
public final class Incarnation {
    private static final Duration TICK = Duration.ofMillis(500);

    private final long id;
    private final String session;
    private final Resources resources;
    private final Log log;
    private final WritePipeline pipeline;
    private final LogKeeper keeper;
    private final LocalMerger merger;
    private final MoveWarmer warmer;
    private final Map<Long, HostedRegion> regions = new ConcurrentHashMap<>();

    public Incarnation(long id, String session, Resources resources, Log log, LocalMerger merger) {
        this.id = id;
        this.session = session;
        this.resources = resources;
        this.log = log;
        this.merger = merger;
        this.warmer = new MoveWarmer(resources);
        this.keeper = new LogKeeper(resources, log, id, regions.values());
        this.pipeline = new WritePipeline(resources, log, keeper::afterBatch);
        Environment.Timer ticks = resources.environment().repeat(TICK, resources.loops(), () -> {
            keeper.check();
            regions.values().forEach(HostedRegion::tick);
        });
        log.ended().thenRun(() -> {
            ticks.cancel();
            regions.values().forEach(HostedRegion::abandon);
        });
    }

    public long id() {
        return id;
    }

    public String session() {
        return session;
    }

    public WritePipeline pipeline() {
        return pipeline;
    }

    public MoveWarmer warmer() {
        return warmer;
    }

    /** Whether no other server can yet have been given any of these regions. */
    public boolean holdsLease() {
        return resources.context().membership().holdsLease(session);
    }

    public boolean hasEnded() {
        return log.ended().isDone();
    }

    public Optional<String> problem() {
        return Optional.ofNullable(log.problem());
    }

    /** Throws unless the region takes reads here. */
    public HostedRegion serving(long region) {
        HostedRegion hosted = regions.get(region);
        if (hosted == null || !hosted.region().takesReads()) {
            throw Region.notServing(region);
        }
        return hosted;
    }

    public Collection<HostedRegion> regions() {
        return Collections.unmodifiableCollection(regions.values());
    }

    /** Drops every region unflushed. Their next owners will replay the log. */
    public void end() {
        log.close();
    }

    Resources resources() {
        return resources;
    }

    Optional<HostedRegion> hosted(long region) {
        return Optional.ofNullable(regions.get(region));
    }

    CompletableFuture<Void> claim(Recovery recovery) {
        HostedRegion hosted = recovery.host(log, merger, keeper::check);
        regions.put(recovery.region(), hosted);
        hosted.region().manifest().ended().thenRun(() -> forget(hosted));
        if (hasEnded()) {
            hosted.abandon();
        }
        return hosted.claim(manifest -> recovery.claim(manifest, id, log))
                .whenComplete((claimed, failure) -> warmer.onOpened(recovery.region()));
    }

    void reconfigure(HostedRegion hosted, Table table) {
        boolean hadDeadline = hosted.region().config().deleteDeadline().isPresent();
        hosted.reconfigure(table);
        if (!hadDeadline && hosted.region().config().deleteDeadline().isPresent()) {
            keeper.purge();
        }
    }

    /** Returns once the region is out of the map, so that it can be opened again at once. */
    CompletableFuture<Void> close(HostedRegion hosted, CloseRequest request) {
        CompletableFuture<Void> closed;
        if (request.getDiscard()) {
            hosted.abandon();
            closed = hosted.region().manifest().ended();
        } else {
            closed = hosted.close(() -> {
                if (request.getKeepCache()) {
                    warmer.keepCached(hosted.region());
                }
            });
        }
        return closed.thenRun(() -> forget(hosted));
    }

    private void forget(HostedRegion hosted) {
        // Its values are still in this log, and whoever deletes them later cannot reach it.
        if (regions.remove(hosted.region().id(), hosted)
                && hosted.region().config().deleteDeadline().isPresent()) {
            keeper.purge();
        }
    }
}
