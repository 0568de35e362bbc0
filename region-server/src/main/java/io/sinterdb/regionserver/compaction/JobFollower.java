package io.sinterdb.regionserver.compaction;

import io.grpc.MethodDescriptor;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.Pieces;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.Done;
import io.sinterdb.proto.internal.FinishRequest;
import io.sinterdb.proto.internal.FollowRequest;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.JobNews;
import io.sinterdb.proto.internal.JobsGrpc;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.proto.internal.Urgency;
import io.sinterdb.regionserver.region.Leader;
import io.sinterdb.regionserver.region.Region;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Gets one job merged. It keeps the manager informed, gathers the finished pieces, and merges the rest on this
 * server when no other will in time. It runs on the region's loop.
 */
final class JobFollower {
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(3);
    private static final Duration RETRY_PAUSE = Duration.ofMillis(250);

    /** How long a job waits, with writes about to stop, before its owner gives up on the pool. */
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(5);

    private static final double DESPERATE_PRESSURE = 0.75;

    /** Whoever commits the pieces. */
    interface Owner {
        /** There are more of {@link JobFollower#pieces}. */
        void onPieces();

        void onCancelled();

        /** The job keeps failing, and is not to be tried again. */
        void onFailed(String cause);

        /** How near the region is to stopping writes, from 0 to 1. */
        double pressure();
    }

    private final Region region;
    private final Environment environment;
    private final LocalMerger merger;
    private final Owner owner;
    private Job job;
    private List<Piece> pieces = List.of();
    private JobNews.Verdict verdict = JobNews.Verdict.QUEUED;
    private long lastRunningNanos;
    private boolean local;
    private LocalMerger.@Nullable Task task;
    private String localFailure = "";
    private boolean stopped;

    JobFollower(Region region, LocalMerger merger, Job job, Owner owner) {
        this.region = region;
        this.environment = region.resources().environment();
        this.merger = merger;
        this.job = job;
        this.owner = owner;
        this.lastRunningNanos = environment.nanoTime();
    }

    /** Disjoint, in key order, and within the job's range. */
    List<Piece> pieces() {
        return pieces;
    }

    boolean isHeld() {
        return verdict == JobNews.Verdict.HELD;
    }

    /** Goes on with what is left of the job after a part of it was committed. */
    void narrowTo(Job rest) {
        job = rest;
        int known = pieces.size();
        pieces = pieces.stream().filter(this::belongs).toList();
        if (task != null) {
            task.onCommitted(known - pieces.size());
        }
    }

    /** Offers the job to the manager, and again after each answer, until it is stopped. */
    void follow() {
        if (stopped) {
            return;
        }
        Settings settings = region.config().settings();
        local |= settings.get(CompactionSettings.MODE) == CompactionSettings.Mode.LOCAL;
        FollowRequest request = FollowRequest.newBuilder()
                .setJob(job)
                .setServer(region.resources()
                        .context()
                        .membership()
                        .self()
                        .map(Member::getId)
                        .orElse(""))
                .setEpoch(region.epoch())
                .addAllPieces(pieces)
                .setLocal(local)
                .setLocalThreads(merger.threadCount())
                .setUrgency(owner.pressure() > 0 ? Urgency.URGENCY_URGENT : job.getUrgency())
                .setPool(settings.get(CompactionSettings.POOL))
                .setLocalFailure(localFailure)
                .setVerdict(verdict)
                .putAllSettings(settings.given(Setting.Scope.TABLE))
                .build();
        callManager(JobsGrpc.getFollowMethod(), request)
                .whenCompleteAsync(
                        (news, failure) -> {
                            if (stopped) {
                                return;
                            }
                            if (failure == null) {
                                onNews(request, news);
                                follow();
                            } else {
                                onSilence();
                                environment.schedule(RETRY_PAUSE, region.loop(), this::follow);
                            }
                        },
                        region.loop());
    }

    /** Leaves the job to the region's next owner. */
    void stop() {
        stopped = true;
        if (task != null) {
            task.cancel();
        }
    }

    CompletableFuture<?> reportCommitted() {
        return finish(local ? FinishRequest.Outcome.COMPLETED_LOCAL : FinishRequest.Outcome.COMPLETED_REMOTE);
    }

    void reportAbandoned() {
        finish(FinishRequest.Outcome.ABANDONED);
    }

    /** Never fails: a manager that is not told forgets the job in time. */
    private CompletableFuture<?> finish(FinishRequest.Outcome outcome) {
        stop();
        FinishRequest request = FinishRequest.newBuilder()
                .setRegion(job.getRegion())
                .setJob(job.getId())
                .setOutcome(outcome)
                .build();
        return callManager(JobsGrpc.getFinishMethod(), request).exceptionally(failure -> Done.getDefaultInstance());
    }

    private void onNews(FollowRequest request, JobNews news) {
        verdict = news.getVerdict();
        if (!request.getLocalFailure().isEmpty()) {
            localFailure = "";
        }
        if (verdict == JobNews.Verdict.CANCELLED) {
            owner.onCancelled();
            return;
        }
        if (verdict == JobNews.Verdict.SET_ASIDE) {
            owner.onFailed(news.getFailure());
            return;
        }
        if (verdict != JobNews.Verdict.QUEUED) {
            lastRunningNanos = environment.nanoTime();
        }
        // A local attempt keeps to the gaps that it started with, so other pieces would only clash with its own.
        if (task == null) {
            add(news.getPiecesList());
        }
        if (local) {
            steer(verdict == JobNews.Verdict.RUNNING, news.getRateLimit());
        } else if (verdict == JobNews.Verdict.NO_SERVERS
                || (hasWaitedLong() && owner.pressure() >= DESPERATE_PRESSURE)) {
            takeOver();
        }
    }

    /** With no manager, a job is merged here only if it was local already or writes are being slowed. */
    private void onSilence() {
        if (hasWaitedLong() && owner.pressure() > 0) {
            takeOver();
        }
        if (!localFailure.isEmpty()) {
            // There is no manager to say when to try again.
            owner.onFailed(localFailure);
        } else if (local) {
            steer(!isHeld() || owner.pressure() > 0, 0);
        }
    }

    private boolean hasWaitedLong() {
        return environment.nanoTime() - lastRunningNanos > PATIENCE_NANOS;
    }

    /** Makes the job local, if the table's mode allows. The merge starts once the manager has heard, or is silent. */
    private void takeOver() {
        local |= region.config().settings().get(CompactionSettings.MODE) == CompactionSettings.Mode.AUTO
                && !gaps().isEmpty();
    }

    /** Starts the local merge, or pauses, resumes and paces it. */
    private void steer(boolean allowed, long bytesPerSecond) {
        if (task != null) {
            task.allow(allowed, bytesPerSecond);
        } else if (allowed && localFailure.isEmpty()) {
            task = merger.start(job, gaps(), bytesPerSecond, new LocalMerger.Listener() {
                @Override
                public void onPiece(Piece piece) {
                    region.loop().execute(() -> add(List.of(piece)));
                }

                @Override
                public void onFailed(Exception failure) {
                    region.loop().execute(() -> {
                        task = null;
                        localFailure = Objects.requireNonNullElse(failure.getMessage(), failure.toString());
                    });
                }
            });
        }
    }

    private List<KeyRange> gaps() {
        return Pieces.gaps(KeyRange.of(job.getRange()), pieces);
    }

    private void add(List<Piece> finished) {
        int known = pieces.size();
        finished.stream().filter(this::belongs).forEach(piece -> pieces = Pieces.add(pieces, piece));
        if (pieces.size() > known && !stopped) {
            owner.onPieces();
        }
    }

    private boolean belongs(Piece piece) {
        return KeyRange.of(job.getRange()).encloses(Pieces.range(piece));
    }

    private <Q, R> CompletableFuture<R> callManager(MethodDescriptor<Q, R> method, Q request) {
        return Leader.call(region.resources().context(), method, request, CALL_TIMEOUT);
    }
}
