package io.sinterdb.regionserver.hosting;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionDetail;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.regionserver.compaction.Compactor;
import io.sinterdb.regionserver.compaction.LocalMerger;
import io.sinterdb.regionserver.log.Log;
import io.sinterdb.regionserver.memtable.Memtable;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.TableConfig;
import io.sinterdb.regionserver.write.ClientHistories;
import io.sinterdb.regionserver.write.Flusher;
import io.sinterdb.regionserver.write.RegionWriter;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A region with its writer and compactor, from the commit that claims it to the one that closes it. */
public final class HostedRegion {
    private static final Logger LOG = LoggerFactory.getLogger(HostedRegion.class);

    private final Region region;
    private final RegionWriter writer;
    private final Compactor compactor;
    private final RegionReporter reporter;
    private final AtomicBoolean tickDue = new AtomicBoolean();

    // The loop's alone.
    private @Nullable CompletableFuture<Void> closed;

    HostedRegion(
            Region region,
            Memtable active,
            ClientHistories histories,
            Log log,
            LocalMerger merger,
            Runnable onFlushed) {
        this.region = region;
        Flusher flusher = new Flusher(region, () -> {
            compactor().plan();
            onFlushed.run();
        });
        this.writer = new RegionWriter(region, log, flusher, active, histories);
        this.compactor = new Compactor(region, merger, writer.throttle());
        this.reporter = new RegionReporter(region, writer.throttle(), compactor);
    }

    public Region region() {
        return region;
    }

    public RegionWriter writer() {
        return writer;
    }

    public RegionReport report() {
        return reporter.report();
    }

    /** Whether any job is waiting, merging or handing over. */
    public boolean isCompacting() {
        return compactor.unfinished() > 0;
    }

    public CompletableFuture<RegionDetail> inspect() {
        return Futures.call(region.loop(), () -> {
            compactor.plan();
            return reporter.detail();
        });
    }

    /** Flushes, then compacts. Unless it is to wait, it completes once the compaction is queued. */
    public CompletableFuture<Void> compact(boolean minor, KeyRange range, boolean wait) {
        return writer.flush()
                .thenComposeAsync(
                        flushed -> {
                            CompletableFuture<Void> handedOver = compactor.compactByHand(minor, range);
                            return wait ? handedOver : CompletableFuture.completedFuture(null);
                        },
                        region.loop());
    }

    /** Commits the edit that makes this server the owner, and only then serves. */
    CompletableFuture<Void> claim(Consumer<Manifest.Builder> edit) {
        region.manifest().ended().thenRun(this::abandon);
        return Futures.call(
                        region.loop(),
                        () -> region.manifest().commit(edit, committed -> {
                            region.tree().onCommitted(committed);
                            region.advanceTo(Region.State.SERVING);
                            LOG.info(
                                    "Serving region {} of {}, {}, under epoch {}",
                                    region.id(),
                                    region.config().name(),
                                    region.range(),
                                    region.epoch());
                            compactor.plan();
                        }))
                .thenCompose(Function.identity());
    }

    void reconfigure(Table table) {
        if (table.getVersion() > region.config().table().getVersion()) {
            region.reconfigure(
                    TableConfig.of(table, region.resources().context().settings()));
            region.loop().execute(compactor::onReconfigured);
        }
    }

    /** Gives triggers that depend on time their chance, on an idle region too. */
    void tick() {
        if (tickDue.compareAndSet(false, true)) {
            region.loop().execute(() -> {
                tickDue.set(false);
                compactor.plan();
                compactor.releaseRetired();
            });
        }
    }

    /** Stops writes, flushes, stops reads, and only then tells the next owner that it may start. */
    CompletableFuture<Void> close(Runnable beforeFilesClose) {
        return Futures.call(region.loop(), () -> {
                    if (closed == null) {
                        region.advanceTo(Region.State.CLOSING);
                        compactor.stop();
                        closed = writer.flush()
                                .thenComposeAsync(flushed -> commitClosed(beforeFilesClose), region.loop());
                    }
                    return closed;
                })
                .thenCompose(Function.identity());
    }

    /** Stops without a flush. Whatever is not in a file is left to the log. */
    void abandon() {
        region.abandon();
        region.loop().execute(compactor::stop);
    }

    private CompletableFuture<Void> commitClosed(Runnable beforeFilesClose) {
        region.advanceTo(Region.State.CLOSED);
        return region.manifest().commit(manifest -> manifest.clearOwner().clearRetired(), committed -> {
            LOG.info("Closed region {} of {}", region.id(), region.config().name());
            beforeFilesClose.run();
            abandon();
        });
    }

    private Compactor compactor() {
        return compactor;
    }
}
