package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.common.settings.RateLimit;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.coordinator.compaction.TrackedJob.Phase;
import io.sinterdb.proto.internal.FinishRequest;
import io.sinterdb.proto.internal.FollowRequest;
import io.sinterdb.proto.internal.JobNews;
import io.sinterdb.proto.internal.JobNews.Verdict;
import io.sinterdb.proto.internal.SchedulerMemory;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Decides which jobs run, and gives their slices to servers. Every event ends in {@link #review} of the jobs that it
 * touched and {@link #dispatch} of their pools. Only {@link #tick} looks at everything.
 */
final class Scheduler {
    /** Time for a region's next owner to adopt a job, with what is finished of it. */
    private static final long FORGOTTEN_AFTER_MILLIS = 5 * 60_000;

    final Pauses pauses = new Pauses();
    final EndedJobs ended = new EndedJobs();
    final Foreground foreground;
    final RateShares rates;
    final Fleet fleet;

    private final Clock clock;
    private final long patienceMillis;
    private final long backoffMillis;
    private final long catchUpMillis;
    private final RateLimit rateLimit;
    private final Map<JobId, TrackedJob> jobs = new LinkedHashMap<>();
    private final Map<String, Pool> pools = new TreeMap<>();
    private final LocalMerges localMerges;
    private final Set<JobId> changedJobs = new LinkedHashSet<>();
    private final Set<String> changedWorkers = new LinkedHashSet<>();
    private long nextAttempt;
    private long lastTick;

    /** Attempts are numbered from {@code firstAttempt}, which should be random, to differ from other leaders'. */
    Scheduler(Settings settings, Clock clock, long firstAttempt) {
        this.clock = clock;
        this.patienceMillis = settings.get(CompactionSettings.PATIENCE).toMillis();
        this.localMerges = new LocalMerges(patienceMillis);
        this.backoffMillis = settings.get(CompactionSettings.BACKOFF).toMillis();
        this.catchUpMillis = settings.get(CompactionSettings.CATCH_UP).toMillis();
        this.rateLimit = settings.get(CompactionSettings.RATE_LIMIT);
        this.foreground = new Foreground(clock, settings.get(CompactionSettings.LOAD_PERIOD));
        this.rates = new RateShares(rateLimit, foreground.autoRate);
        this.fleet = new Fleet(this, clock, settings.get(CompactionSettings.SLICE_LEASE));
        this.nextAttempt = firstAttempt;
        this.lastTick = clock.now();
        pool("");
    }

    void follow(FollowRequest request) {
        JobId id = JobId.of(request.getJob());
        TrackedJob known = jobs.get(id);
        if (ended.isCompleted(id) || (known != null && request.getEpoch() < known.epoch())) {
            return;
        }
        Pool pool = pool(request.getPool());
        TrackedJob job =
                known != null ? known : new TrackedJob(request, pool, new Failures(backoffMillis), clock.now());
        job.update(request, clock.now());
        if (!job.pool.equals(pool)) {
            job.pool.queue.remove(job);
            job.pool = pool;
        }
        jobs.put(id, job);
        review(job);
        if (known == null) {
            fleet.adoptStrays(job);
            if (wantsPool(job)) {
                pool.demand.jobOffered();
            }
        }
        dispatch(pool);
    }

    /** Answers a follower, if there is news for it or it has waited long enough. */
    Optional<JobNews> news(FollowRequest request, boolean due) {
        TrackedJob job = jobs.get(JobId.of(request.getJob()));
        if (job == null || request.getEpoch() < job.epoch()) {
            // The job has ended or has a newer owner, as the caller will find out from its manifest.
            JobNews nothing = JobNews.newBuilder()
                    .setVerdict(Verdict.HELD)
                    .addAllPieces(request.getPiecesList())
                    .build();
            return due ? Optional.of(nothing) : Optional.empty();
        }
        JobNews news = job.news(rates.rateOf(job));
        if (!due
                && news.getVerdict() == request.getVerdict()
                // An owner that has begun to merge has no use for others' pieces.
                && (request.getLocal() || news.getPiecesList().equals(request.getPiecesList()))
                && !RateShares.differ(news.getRateLimit(), job.toldRateLimit)) {
            return Optional.empty();
        }
        job.toldRateLimit = news.getRateLimit();
        return Optional.of(news);
    }

    void finish(FinishRequest request) {
        JobId id = new JobId(request.getRegion(), request.getJob());
        if (request.getOutcome() != FinishRequest.Outcome.ABANDONED) {
            ended.completed(id, request.getOutcome());
        }
        pauses.forget(id);
        TrackedJob job = jobs.get(id);
        if (job != null) {
            forget(job);
            dispatch(job.pool);
        }
    }

    void tick() {
        long now = clock.now();
        long elapsed = now - lastTick;
        lastTick = now;
        fleet.expire();
        foreground.timePassed(elapsed, jobs.values().stream().anyMatch(job -> job.merges() > 0));
        for (TrackedJob job : List.copyOf(jobs.values())) {
            job.timePassed(elapsed);
            if (now - job.lastFollowed > FORGOTTEN_AFTER_MILLIS) {
                pauses.forget(job.id);
                forget(job);
            } else {
                review(job);
            }
        }
        for (Pool pool : pools.values()) {
            dispatch(pool);
            pool.preempt();
            pool.queue.forgetIdleTables();
            pool.demand.sample(
                    pool, jobsOf(pool).stream().filter(Scheduler::wantsPool).toList(), elapsed);
        }
        pools.values().removeIf(this::isUnused);
    }

    SchedulerMemory save() {
        SchedulerMemory.Builder memory = SchedulerMemory.newBuilder();
        pauses.save(memory);
        foreground.save(memory);
        return memory.build();
    }

    void restore(SchedulerMemory memory) {
        pauses.restore(memory);
        foreground.restore(memory);
        jobs.values().forEach(this::review);
    }

    /** Brings the job's phase, its attempts, its place in the queue and its share of the rate into line. */
    void review(TrackedJob job) {
        long now = clock.now();
        Phase before = job.phase;
        Optional<Phase> obstacle = obstacle(job, now);
        boolean stopped = job.isLocal() || obstacle.filter(Phase::stopsAttempts).isPresent();
        for (Attempt attempt : job.coverage.attempts()) {
            if (stopped || !job.coverage.needs(attempt.remaining)) {
                end(attempt);
            } else if (obstacle.equals(Optional.of(Phase.DEFERRED)) || job.coverage.awaitsCommit()) {
                attempt.yielding = true;
            }
        }
        boolean runs = job.isLocal()
                ? localMerges.mayRun(job, now)
                : !job.coverage.attempts().isEmpty() || job.coverage.awaitsCommit();
        job.phase = obstacle.orElse(runs ? Phase.RUNNING : Phase.WAITING);
        if (!before.isActive()) {
            job.lastServed = now;
        }
        if (job.phase.isActive() && !job.isLocal() && job.coverage.wantsServer()) {
            job.pool.queue.put(job, job.urgency().getNumber() + (now - job.lastServed) / patienceMillis);
        } else {
            job.pool.queue.remove(job);
        }
        if (job.phase == Phase.SET_ASIDE && before != Phase.SET_ASIDE) {
            ended.setAside(Overview.describe(job, now), now);
        }
        rates.update(job);
        changedJobs.add(job.id);
        localMerges.update(job).forEach(this::review);
    }

    /** Fills the pool's free slots. */
    void dispatch(Pool pool) {
        if (fleet.isAssembling()) {
            return;
        }
        for (Optional<TrackedJob> next = pool.nextJob(); next.isPresent(); next = pool.nextJob()) {
            TrackedJob job = next.get();
            begin(nextAttempt++, job, pool.workerFor(job).orElseThrow(), job.coverage.nextSlice(pool.slots()));
            review(job);
        }
    }

    Attempt begin(long id, TrackedJob job, Worker worker, KeyRange slice) {
        Attempt attempt = new Attempt(id, job, worker, slice, clock.now());
        job.coverage.attach(attempt);
        job.lastServed = clock.now();
        job.pool.queue.remove(job);
        worker.pool.started(attempt);
        changedWorkers.add(worker.id);
        return attempt;
    }

    void end(Attempt attempt) {
        attempt.job.coverage.detach(attempt);
        attempt.worker.pool.ended(attempt);
        changedWorkers.add(attempt.worker.id);
    }

    @Nullable
    TrackedJob job(JobId id) {
        return jobs.get(id);
    }

    /** Oldest first. An orphan is left out: it may have gone with its region, and then nobody will finish it. */
    List<TrackedJob> followedJobs() {
        return jobs.values().stream()
                .filter(job -> !job.isOrphaned(clock.now()))
                .toList();
    }

    Collection<Pool> pools() {
        return pools.values();
    }

    Pool pool(String name) {
        return pools.computeIfAbsent(
                name.isEmpty() ? CompactionSettings.POOL.defaultText() : name,
                key -> new Pool(key, new Demand(catchUpMillis, rateLimit)));
    }

    /** Returns the jobs for which there may be news since the last call. */
    List<JobId> takeChangedJobs() {
        return take(changedJobs);
    }

    /** Returns the servers for which there may be new orders since the last call. */
    List<String> takeChangedWorkers() {
        return take(changedWorkers);
    }

    private Optional<Phase> obstacle(TrackedJob job, long now) {
        if (job.cancelled) {
            return Optional.of(Phase.CANCELLED);
        } else if (job.coverage.isComplete()) {
            return Optional.of(Phase.MERGED);
        } else if (job.failures.areTooMany()) {
            return Optional.of(Phase.SET_ASIDE);
        } else if (pauses.holds(job)) {
            return Optional.of(Phase.PAUSED);
        } else if (job.isOrphaned(now)) {
            return Optional.of(Phase.ORPHANED);
        } else if (foreground.defers(job)) {
            return Optional.of(Phase.DEFERRED);
        }
        return job.failures.isBackingOff(now) ? Optional.of(Phase.BACKING_OFF) : Optional.empty();
    }

    private void forget(TrackedJob job) {
        job.cancelled = true;
        review(job);
        jobs.remove(job.id);
    }

    private List<TrackedJob> jobsOf(Pool pool) {
        return jobs.values().stream().filter(job -> job.pool.equals(pool)).toList();
    }

    private boolean isUnused(Pool pool) {
        return !pool.name.equals(CompactionSettings.POOL.defaultText())
                && pool.workers().isEmpty()
                && pool.demand.wantedServers() == 0
                && jobsOf(pool).isEmpty();
    }

    private static boolean wantsPool(TrackedJob job) {
        return job.phase.isActive() && job.rules.offloads();
    }

    private static <T> List<T> take(Set<T> changed) {
        List<T> taken = List.copyOf(changed);
        // Clearing a hash set costs its capacity, which a tick takes to the number of all jobs.
        taken.forEach(changed::remove);
        return taken;
    }
}
