package io.sinterdb.regionserver.hosting;

import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.settings.RegionServerSettings;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.LogRecord;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.compaction.LocalMerger;
import io.sinterdb.regionserver.log.Log;
import io.sinterdb.regionserver.log.LogBatch;
import io.sinterdb.regionserver.memtable.Memtable;
import io.sinterdb.regionserver.memtable.MemtableBudget;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.Resources;
import io.sinterdb.regionserver.region.TableConfig;
import io.sinterdb.regionserver.write.ClientHistories;
import io.sinterdb.regionserver.write.Flusher;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings one region up to date before it is claimed: what its last owner left only in the log becomes files. They
 * are committed by the record that claims the region, so a crash at any point leaves the old manifest and its log
 * as they were.
 */
final class Recovery {
    private static final Logger LOG = LoggerFactory.getLogger(Recovery.class);

    private final Resources resources;
    private final TableConfig config;
    private final long epoch;
    private final ManifestStore.Stored latest;
    private final ClientHistories histories;
    private final List<FileRef> files = new ArrayList<>();
    private Memtable memtable;

    private Recovery(Resources resources, TableConfig config, long epoch, ManifestStore.Stored latest) {
        Duration retryWindow = resources.context().settings().get(RegionServerSettings.RETRY_WINDOW);
        this.resources = resources;
        this.config = config;
        this.epoch = epoch;
        this.latest = latest;
        this.histories = new ClientHistories(
                latest.manifest().getClientsList(),
                retryWindow,
                resources.environment().nanoTime());
        this.memtable = scratchMemtable(latest.manifest().getFlushedSequence());
    }

    /** Reads the manifest, and throws unless the region may open under {@code epoch}. */
    static Recovery begin(Resources resources, TableConfig config, long region, long epoch) throws IOException {
        ManifestStore.Stored latest = resources
                .manifests()
                .latest(region)
                .orElseThrow(() -> new ServiceException(Code.NOT_FOUND, "region " + region + " has no manifest"));
        Manifest manifest = latest.manifest();
        if (epoch <= manifest.getEpoch()) {
            throw new ServiceException(
                    Code.CONFLICT,
                    "region " + region + " cannot open under epoch " + epoch + ": it has reached "
                            + manifest.getEpoch());
        }
        if (manifest.hasOwner()
                && !resources.context().logs().isSealed(manifest.getOwner().getIncarnation())) {
            throw new ServiceException(
                    Code.CONFLICT,
                    "region " + region + " cannot open: its owner has neither closed it nor had its log sealed");
        }
        return new Recovery(resources, config, epoch, latest);
    }

    /** Reads a sealed log once, for all the regions that name it. */
    static void replay(Resources resources, long log, List<Recovery> recoveries) throws IOException {
        try {
            replayIntoFiles(resources, log, recoveries);
        } finally {
            recoveries.forEach(recovery -> recovery.memtable.release());
        }
    }

    private static void replayIntoFiles(Resources resources, long log, List<Recovery> recoveries) throws IOException {
        Map<Long, Recovery> byRegion =
                recoveries.stream().collect(Collectors.toMap(Recovery::region, recovery -> recovery));
        long from = recoveries.stream()
                .mapToLong(recovery -> recovery.manifest().getOwner().getLogPosition())
                .min()
                .orElseThrow();
        long limitBytes = resources.budget().limitBytes() / 2;
        Optional<String> warning = resources.context().logs().read(log, from, batch -> {
            LogBatch.read(log, batch, record -> {
                Recovery recovery = byRegion.get(record.getRegion());
                if (recovery != null) {
                    recovery.apply(record);
                }
            });
            if (recoveries.stream()
                            .mapToLong(recovery -> recovery.memtable.bytes())
                            .sum()
                    > limitBytes) {
                Collections.max(recoveries, Comparator.comparingLong(recovery -> recovery.memtable.bytes()))
                        .spill();
            }
        });
        warning.ifPresent(text -> LOG.warn("{}", text));
        for (Recovery recovery : recoveries) {
            recovery.spill();
        }
    }

    long region() {
        return manifest().getRegion();
    }

    /** The log that must be replayed, if the last owner did not close the region. */
    Optional<Long> deadLog() {
        return manifest().hasOwner() ? Optional.of(manifest().getOwner().getIncarnation()) : Optional.empty();
    }

    HostedRegion host(Log log, LocalMerger merger, Runnable onFlushed) {
        Memtable active = resources.newMemtable(memtable.sequence());
        return new HostedRegion(
                new Region(resources, config, epoch, latest, active), active, histories, log, merger, onFlushed);
    }

    /** Makes {@code incarnation} the owner. Retired files served only the last owner's readers. */
    void claim(Manifest.Builder manifest, long incarnation, Log log) {
        Flusher.record(
                manifest,
                files,
                memtable.sequence(),
                histories.save(resources.environment().nanoTime()));
        manifest.setEpoch(epoch)
                .clearRetired()
                .getOwnerBuilder()
                .setIncarnation(incarnation)
                .setLogPosition(log.end().position());
    }

    private Manifest manifest() {
        return latest.manifest();
    }

    private void apply(LogRecord record) throws IOException {
        // A batch that was appended again after a failure shows here as sequence numbers seen before.
        if (record.getEpoch() != manifest().getEpoch() || record.getSequence() <= memtable.sequence()) {
            return;
        }
        memtable.apply(record);
        histories.remember(record, resources.environment().nanoTime());
        if (memtable.bytes() >= config.memtableBytes()) {
            spill();
        }
    }

    private void spill() throws IOException {
        if (memtable.bytes() > 0) {
            memtable.publish();
            Flusher.write(
                            resources,
                            config,
                            memtable,
                            region(),
                            epoch,
                            manifest().getFlushes())
                    .ifPresent(files::add);
            memtable.release();
            memtable = scratchMemtable(memtable.sequence());
        }
    }

    /** Replay bounds its own memory, so that it neither waits for other regions' flushes nor stalls their writes. */
    private Memtable scratchMemtable(long sequence) {
        Memtable scratch = new Memtable(
                resources.pages(),
                new MemtableBudget(Long.MAX_VALUE),
                sequence,
                resources.environment().randomLong());
        scratch.retain();
        return scratch;
    }
}
