package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.FollowRequest;
import io.sinterdb.proto.internal.JobNews;
import io.sinterdb.proto.internal.JobNews.Verdict;
import io.sinterdb.proto.internal.Urgency;
import java.util.Map;
import java.util.OptionalLong;

/** A job that an owner has offered and not yet finished. */
final class TrackedJob {
    /** Where a job stands. The scheduler derives it afresh after every event, so any may follow any. */
    enum Phase {
        WAITING(Verdict.QUEUED),
        RUNNING(Verdict.RUNNING),
        MERGED(Verdict.RUNNING),
        /** Its owner has gone quiet. What is finished stays for the next owner. */
        ORPHANED(Verdict.QUEUED),
        BACKING_OFF(Verdict.QUEUED),
        DEFERRED(Verdict.HELD),
        PAUSED(Verdict.HELD),
        SET_ASIDE(Verdict.SET_ASIDE),
        CANCELLED(Verdict.CANCELLED);

        final Verdict verdict;

        Phase(Verdict verdict) {
            this.verdict = verdict;
        }

        boolean isActive() {
            return this == WAITING || this == RUNNING;
        }

        boolean isGivenUp() {
            return this == SET_ASIDE || this == CANCELLED;
        }

        boolean stopsAttempts() {
            return this == PAUSED || isGivenUp();
        }
    }

    /** An owner follows its job about once a second. */
    private static final long ORPHANED_AFTER_MILLIS = 5_000;

    final JobId id;
    final String table;
    final Coverage coverage;
    final Failures failures;
    final long offered;
    final int inputFiles;
    final long inputBytes;

    Phase phase = Phase.WAITING;
    Pool pool;
    SchedulingRules rules = SchedulingRules.of(Map.of());
    boolean cancelled;
    long lastFollowed;
    /** When it was offered or last given a slice. */
    long lastServed;
    /** The rate limit that its owner last heard. */
    long toldRateLimit;

    private FollowRequest offer = FollowRequest.getDefaultInstance();
    private long bytesLeftAtFirst = -1;
    private long runningMillis;

    TrackedJob(FollowRequest request, Pool pool, Failures failures, long now) {
        this.id = JobId.of(request.getJob());
        this.table = request.getJob().getTable();
        this.coverage = new Coverage(request.getJob());
        this.failures = failures;
        this.offered = now;
        this.lastServed = now;
        this.inputFiles = request.getJob().getInputsCount();
        this.inputBytes = FileRefs.bytes(request.getJob().getInputsList());
        this.pool = pool;
    }

    void update(FollowRequest request, long now) {
        if (!request.getSettingsMap().equals(offer.getSettingsMap())) {
            rules = SchedulingRules.of(request.getSettingsMap());
        }
        offer = request;
        lastFollowed = now;
        long before = coverage.bytesLeft();
        coverage.learn(request.getJob(), request.getPiecesList());
        if (coverage.bytesLeft() < before) {
            failures.forgive();
        }
        if (bytesLeftAtFirst < 0) {
            bytesLeftAtFirst = coverage.bytesLeft();
        }
        if (!request.getLocalFailure().isEmpty()) {
            failures.record(request.getServer(), request.getLocalFailure(), now, now);
        }
    }

    String owner() {
        return offer.getServer();
    }

    long epoch() {
        return offer.getEpoch();
    }

    boolean isOrphaned(long now) {
        return now - lastFollowed > ORPHANED_AFTER_MILLIS;
    }

    boolean isLocal() {
        return offer.getLocal();
    }

    /** How many merges its owner can step at once. */
    int localThreads() {
        return Math.max(1, offer.getLocalThreads());
    }

    Urgency urgency() {
        return offer.getUrgencyValue() > coverage.job().getUrgencyValue()
                ? offer.getUrgency()
                : coverage.job().getUrgency();
    }

    boolean isUrgent() {
        return urgency() == Urgency.URGENCY_URGENT;
    }

    /** How many merges of it are under way. */
    int merges() {
        return isLocal() && phase == Phase.RUNNING ? 1 : coverage.attempts().size();
    }

    boolean lacksServers() {
        return phase == Phase.WAITING && !isLocal() && !pool.hasServers();
    }

    JobNews news(long rateLimit) {
        return JobNews.newBuilder()
                .setVerdict(lacksServers() ? Verdict.NO_SERVERS : phase.verdict)
                .addAllPieces(coverage.pieces())
                .setFailure(failures.cause())
                .setRateLimit(isLocal() ? rateLimit : 0)
                .build();
    }

    void timePassed(long millis) {
        runningMillis += phase == Phase.RUNNING ? millis : 0;
    }

    /** Extrapolates from its speed so far. */
    OptionalLong millisLeft() {
        long left = coverage.bytesLeft();
        long done = bytesLeftAtFirst - left;
        return phase == Phase.RUNNING && done > 0 && runningMillis > 0
                ? OptionalLong.of(Math.round((double) left * runningMillis / done))
                : OptionalLong.empty();
    }
}
