package io.sinterdb.regionserver.compaction;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.manifest.Pieces;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.proto.internal.Urgency;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.cache.OpenFile;
import io.sinterdb.regionserver.handover.Handovers;
import io.sinterdb.regionserver.region.Backoff;
import io.sinterdb.regionserver.region.Problems;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.Resources;
import io.sinterdb.regionserver.tree.Frontier;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes one recorded job to its end. It runs on the region's loop.
 *
 * <pre>
 * merge → validate → wait for earlier handovers → commit → hand over
 * </pre>
 *
 * An incremental job goes round once for each finished prefix of its range, while the rest is still being merged.
 */
final class JobRun implements JobFollower.Owner {
    private static final Logger LOG = LoggerFactory.getLogger(JobRun.class);
    private static final Duration TURN_POLL = Duration.ofMillis(20);

    private final Region region;
    private final Resources resources;
    private final Compactor compactor;
    private final Handovers handovers;
    private final JobFollower follower;
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private Job job;
    private boolean committing;
    private boolean over;
    private int failedValidations;

    JobRun(Region region, Compactor compactor, Handovers handovers, LocalMerger merger, Job job) {
        this.region = region;
        this.resources = region.resources();
        this.compactor = compactor;
        this.handovers = handovers;
        this.job = job;
        this.follower = new JobFollower(region, merger, job, this);
    }

    /** Completes after the last handover, or fails if the job is given up or its region closes. */
    CompletableFuture<Void> ended() {
        return ended;
    }

    void start() {
        follower.follow();
    }

    /** Leaves the job in the manifest, for the region's next owner. */
    void stop() {
        over = true;
        follower.stop();
        ended.completeExceptionally(Region.notServing(region.id()));
    }

    /** Frees the inputs of a job that is only waiting for a better hour. */
    void giveWay() {
        if (follower.isHeld() && job.getUrgency() == Urgency.URGENCY_OPTIONAL) {
            abandon(new ServiceException(Code.CONFLICT, "a compaction by hand took the job's files"));
        }
    }

    @Override
    public double pressure() {
        return compactor.pressure();
    }

    @Override
    public void onCancelled() {
        if (!committing && !over) {
            compactor.setAside(job);
            abandon(new ServiceException(Code.CONFLICT, "the compaction was cancelled"));
        }
    }

    @Override
    public void onFailed(String cause) {
        if (!committing && !over) {
            ServiceException failure = new ServiceException(
                    Code.CONFLICT,
                    "compaction job " + job.getId() + " of region " + region.id() + " is set aside: " + cause);
            compactor.setAside(job);
            region.problems().report(Problems.Activity.COMPACTION, failure);
            abandon(failure);
        }
    }

    @Override
    public void onPieces() {
        List<Piece> pieces = committable();
        if (over || pieces.isEmpty()) {
            return;
        }
        if (committing) {
            handovers.hurry();
            return;
        }
        committing = true;
        List<OpenFile> outputs = resources.openFiles().acquire(JobEdits.outputsOf(pieces));
        Job validated = job;
        Futures.run(resources.warmers(), () -> validate(validated, pieces, outputs))
                .thenComposeAsync(valid -> commitInTurn(pieces), region.loop())
                .whenCompleteAsync(
                        (done, failure) -> {
                            resources.openFiles().release(outputs);
                            committing = false;
                            if (failure == null) {
                                onPieces();
                            } else {
                                onCommitFailed(failure);
                            }
                        },
                        region.loop());
    }

    /** Returns the pieces that tile the whole range or, for an incremental job, its longest prefix. */
    private List<Piece> committable() {
        List<KeyRange> gaps = Pieces.gaps(KeyRange.of(job.getRange()), follower.pieces());
        if (gaps.isEmpty()) {
            return follower.pieces();
        }
        return follower.pieces().stream()
                .takeWhile(piece -> job.getIncremental()
                        && Keys.compare(Pieces.range(piece).start(), gaps.get(0).start()) < 0)
                .toList();
    }

    /** Also brings in each output's index and filter, ahead of any read. */
    private static void validate(Job job, List<Piece> pieces, List<OpenFile> outputs) throws IOException {
        for (Piece piece : pieces) {
            FileRef file = piece.getFile();
            if (piece.hasFile()
                    && !(FileNames.isOfJob(file.getName(), job.getRegion(), job.getId())
                            && Pieces.range(piece).encloses(FileRefs.range(file)))) {
                throw new CorruptionException(
                        file.getName(), 0, "it is not this job's output for " + Pieces.range(piece));
            }
        }
        for (OpenFile output : outputs) {
            output.load();
        }
    }

    private CompletableFuture<Void> commitInTurn(List<Piece> pieces) {
        if (over) {
            return CompletableFuture.failedFuture(Region.notServing(region.id()));
        }
        KeyRange range = Pieces.range(pieces.get(0)).span(Pieces.range(pieces.get(pieces.size() - 1)));
        if (pressure() > 0 || job.getUrgency() == Urgency.URGENCY_URGENT) {
            handovers.endOverlapping(range);
        }
        if (handovers.overlap(range)) {
            handovers.hurry();
            CompletableFuture<Void> later = new CompletableFuture<>();
            resources.environment().schedule(TURN_POLL, region.loop(), () -> later.complete(null));
            return later.thenCompose(due -> commitInTurn(pieces));
        }
        Frontier start = new Frontier(
                job.getId(),
                range,
                FileRefs.clip(job.getInputsList(), range),
                JobEdits.outputsOf(pieces),
                range.start());
        CompletableFuture<Void> handedOver = new CompletableFuture<>();
        return region.manifest()
                .commit(manifest -> JobEdits.commit(manifest, job, pieces), committed -> {
                    handovers.begin(committed, start, pieces).thenRun(() -> handedOver.complete(null));
                    onCommitted(committed, handedOver);
                })
                .thenCompose(committed -> handedOver);
    }

    private void onCommitted(Manifest manifest, CompletableFuture<Void> handedOver) {
        Optional<Job> rest = manifest.getJobsList().stream()
                .filter(recorded -> recorded.getId() == job.getId())
                .findFirst();
        if (rest.isPresent()) {
            job = rest.get();
            follower.narrowTo(job);
        } else {
            over = true;
            LOG.debug("Region {}: committed job {} ({})", region.id(), job.getId(), job.getReason());
            region.problems().clear(Problems.Activity.COMPACTION);
            CompletableFuture.allOf(follower.reportCommitted(), handedOver)
                    .thenRunAsync(() -> ended.complete(null), region.loop());
        }
        // Behind the task that lets go of the last version to use the inputs.
        handedOver.thenRunAsync(compactor::releaseRetired, region.loop());
        compactor.plan();
    }

    /** Storage that fails may work again, but an output that is missing or damaged stays so. */
    private void onCommitFailed(Throwable thrown) {
        ServiceException failure = ServiceException.of(thrown);
        boolean missing = Futures.unwrap(thrown) instanceof NoSuchFileException;
        if (failure.code() == Code.UNAVAILABLE && !missing) {
            resources.environment().schedule(Backoff.STORAGE.after(++failedValidations), region.loop(), this::onPieces);
        } else {
            onFailed(failure.getMessage());
        }
    }

    private void abandon(ServiceException cause) {
        if (committing || over) {
            return;
        }
        over = true;
        follower.stop();
        region.manifest().commit(manifest -> JobEdits.remove(manifest, job.getId()), committed -> {
            follower.reportAbandoned();
            ended.completeExceptionally(cause);
        });
    }
}
