package io.sinterdb.regionserver.hosting;

import com.google.common.util.concurrent.MoreExecutors;
import io.sinterdb.common.settings.RegionServerSettings;
import io.sinterdb.regionserver.log.Log;
import io.sinterdb.regionserver.log.LogMark;
import io.sinterdb.regionserver.region.Resources;
import io.sinterdb.regionserver.write.RegionWriter;
import java.io.IOException;
import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides which memtables flush for the server's sake rather than their own, and trims the log behind them. It
 * keeps memory within the budget, recovery short, and deleted data out of the log. It decides on the log's thread.
 */
final class LogKeeper {
    private static final Logger LOG = LoggerFactory.getLogger(LogKeeper.class);

    /** The share of {@code delete.deadline} for which a deletion may stay in memory. Compaction needs the rest. */
    private static final int DEADLINE_SHARE = 8;

    private final Resources resources;
    private final Log log;
    private final long incarnation;
    private final Collection<HostedRegion> regions;
    private final long maxLogBytes;
    private final Executor trimmer;
    private final AtomicBoolean checkDue = new AtomicBoolean();
    private final AtomicBoolean purgeDue = new AtomicBoolean();
    private volatile long trimmedTo;

    LogKeeper(Resources resources, Log log, long incarnation, Collection<HostedRegion> regions) {
        this.resources = resources;
        this.log = log;
        this.incarnation = incarnation;
        this.regions = regions;
        this.maxLogBytes = resources.context().settings().get(RegionServerSettings.LOG_MAX_SIZE);
        this.trimmer = MoreExecutors.newSequentialExecutor(resources.loops());
        this.trimmedTo = log.end().position();
    }

    void afterBatch() {
        if (resources.budget().wantsFlush()) {
            writers()
                    .sorted(Comparator.comparingLong(RegionWriter::activeBytes).reversed())
                    .takeWhile(writer -> resources.budget().wantsFlush())
                    .forEach(RegionWriter::rotate);
        }
    }

    /** Empties the whole log soon. Any thread may ask. */
    void purge() {
        purgeDue.set(true);
        check();
    }

    /** Any thread may ask. */
    void check() {
        if (checkDue.compareAndSet(false, true)) {
            log.execute(() -> {
                checkDue.set(false);
                flushWhatIsDue();
                trim();
            });
        }
    }

    private void flushWhatIsDue() {
        long nowMillis = resources.environment().currentTimeMillis();
        // A deleted value can be anywhere in the log, so every region must let go of all of it.
        if (purgeDue.getAndSet(false) || writers().anyMatch(writer -> hasOverdueDeletion(writer, nowMillis))) {
            log.roll();
            writers().forEach(writer -> {
                writer.rotate();
                writer.forgetDeletions();
            });
        }
        long nowNanos = resources.environment().nanoTime();
        long keepFrom = log.end().bytesBefore() - maxLogBytes;
        writers()
                .filter(writer -> writer.isStale(nowNanos)
                        || writer.oldestActive()
                                .filter(mark -> mark.bytesBefore() < keepFrom)
                                .isPresent())
                .forEach(RegionWriter::rotate);
    }

    private static boolean hasOverdueDeletion(RegionWriter writer, long nowMillis) {
        return writer.region()
                .config()
                .deleteDeadline()
                .filter(deadline -> writer.earliestDeletionMillis() <= nowMillis - deadline.toMillis() / DEADLINE_SHARE)
                .isPresent();
    }

    private void trim() {
        Optional<Long> oldest = writers()
                .flatMap(writer -> writer.oldestUnflushed().stream())
                .map(LogMark::position)
                .min(Comparator.naturalOrder());
        if (oldest.isEmpty()) {
            log.roll();
        }
        long position = oldest.orElse(log.end().position());
        // Regions leave when the log ends, flushed or not, so what they needed is known only if it still had not.
        if (position > trimmedTo && !log.ended().isDone()) {
            trimmer.execute(() -> trimTo(position));
        }
    }

    private void trimTo(long position) {
        try {
            if (position > trimmedTo) {
                resources.context().logs().trim(incarnation, position);
                trimmedTo = position;
            }
        } catch (IOException e) {
            LOG.debug("Could not trim the log", e);
        }
    }

    private Stream<RegionWriter> writers() {
        return regions.stream().map(HostedRegion::writer);
    }
}
