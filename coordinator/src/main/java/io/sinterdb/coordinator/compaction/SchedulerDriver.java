package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.proto.internal.Done;
import io.sinterdb.proto.internal.FinishRequest;
import io.sinterdb.proto.internal.FollowRequest;
import io.sinterdb.proto.internal.JobNews;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.Orders;
import io.sinterdb.proto.internal.PullRequest;
import io.sinterdb.proto.v1.CompactionJob;
import io.sinterdb.proto.v1.CompactionList;
import io.sinterdb.proto.v1.CompactionTotals;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Predicate;

/** Drives one scheduler for as long as its coordinator leads: gives it a lock, a clock, its calls and its memory. */
final class SchedulerDriver {
    private static final long MAX_TICK_MILLIS = 250;
    /** A call is answered at the first tick after this many, so within a second and within a third of a lease. */
    private static final int TICKS_HELD = 3;

    /** Only an owner's next call tells of its commit, so a job that waits for one cannot hold the call for long. */
    private static final Duration COMMIT_POLL = Duration.ofMillis(40);

    private static final Duration SAVE_PERIOD = Duration.ofMinutes(1);

    private final ServerContext context;
    private final Executor loop;
    private final Executor storage;
    private final JobMeters meters;
    private final Clock clock;
    private final long tickMillis;
    private final StoredMemory memory;
    private final List<Environment.Timer> timers = new CopyOnWriteArrayList<>();

    // This object's lock guards all that follows.
    private final Scheduler scheduler;
    private final List<Runnable> outbox = new ArrayList<>();
    private final LongPolls<JobId, FollowRequest, JobNews> owners;
    private final LongPolls<String, PullRequest, Orders> servers;
    private boolean ended;

    SchedulerDriver(ServerContext context, Executor loop, Executor storage, JobMeters meters) {
        Environment environment = context.environment();
        long leaseMillis =
                context.settings().get(CompactionSettings.SLICE_LEASE).toMillis();
        this.context = context;
        this.loop = loop;
        this.storage = storage;
        this.meters = meters;
        this.clock = new Clock(() -> environment.nanoTime() / 1_000_000, environment::currentTimeMillis);
        this.tickMillis = Math.max(10, Math.min(MAX_TICK_MILLIS, leaseMillis / 3 / (TICKS_HELD + 1)));
        this.memory = new StoredMemory(context.objects());
        this.scheduler = new Scheduler(context.settings(), clock, environment.randomLong());
        this.owners = new LongPolls<>(scheduler::news, outbox);
        this.servers = new LongPolls<>(scheduler.fleet::orders, outbox);
    }

    void start() {
        membersChanged();
        remember();
        timers.add(context.environment().repeat(Duration.ofMillis(tickMillis), loop, this::tick));
        timers.add(context.environment().repeat(SAVE_PERIOD, loop, this::remember));
    }

    void end() {
        timers.forEach(Environment.Timer::cancel);
        change(() -> {
            ended = true;
            owners.failAll(CompactionManager.notLeader());
            servers.failAll(CompactionManager.notLeader());
            meters.publish(JobMeters.Reading.NONE);
        });
    }

    CompletableFuture<JobNews> follow(FollowRequest request) {
        return handle(unused -> {
            scheduler.follow(request);
            JobId id = JobId.of(request.getJob());
            TrackedJob job = scheduler.job(id);
            if (job == null || !job.coverage.awaitsCommit()) {
                return owners.hold(id, request, clock.now(), TICKS_HELD * tickMillis);
            }
            context.environment().schedule(COMMIT_POLL, loop, () -> change(() -> owners.wake(id, clock.now())));
            return owners.hold(id, request, clock.now(), COMMIT_POLL.toMillis() / 2);
        });
    }

    CompletableFuture<Done> finish(FinishRequest request) {
        return handle(unused -> {
            scheduler.finish(request);
            return CompletableFuture.completedFuture(Done.getDefaultInstance());
        });
    }

    CompletableFuture<Orders> pull(PullRequest request) {
        return handle(unused -> {
            scheduler.fleet.pull(request);
            return servers.hold(request.getServer(), request, clock.now(), TICKS_HELD * tickMillis);
        });
    }

    void membersChanged() {
        change(() -> scheduler.fleet.membersChanged(context.membership().members()));
    }

    synchronized void observe(NodeReport report, Map<String, Double> requestRates) {
        scheduler.foreground.observe(report, requestRates);
    }

    synchronized CompactionTotals totals() {
        return Overview.totals(scheduler, clock.now());
    }

    synchronized CompactionList list(Predicate<CompactionJob> selected) {
        return Overview.list(scheduler, selected, clock.now());
    }

    synchronized List<String> warnings() {
        List<String> warnings = new ArrayList<>(Overview.warnings(scheduler, clock.now()));
        memory.problem().ifPresent(warnings::add);
        return warnings;
    }

    /** Takes in what the last leader left in storage, unless that is done, and stores what has changed since. */
    CompletableFuture<?> remember() {
        return Futures.call(storage, () -> {
            memory.exchange(stored -> change(() -> scheduler.restore(stored)), () -> handle(Scheduler::save));
            return true;
        });
    }

    /** Runs a caller's event. Throws if the term has ended. */
    <T> T handle(Function<Scheduler, T> event) {
        return tryHandle(event).orElseThrow(CompactionManager::notLeader);
    }

    private void change(Runnable event) {
        tryHandle(unused -> {
            event.run();
            return true;
        });
    }

    /** Runs an event under the lock, and then sends the replies that it has made due. */
    private <T> Optional<T> tryHandle(Function<Scheduler, T> event) {
        T result;
        List<Runnable> replies;
        synchronized (this) {
            if (ended) {
                return Optional.empty();
            }
            result = event.apply(scheduler);
            long now = clock.now();
            scheduler.takeChangedJobs().forEach(job -> owners.wake(job, now));
            scheduler.takeChangedWorkers().forEach(server -> servers.wake(server, now));
            replies = List.copyOf(outbox);
            outbox.clear();
        }
        replies.forEach(Runnable::run);
        return Optional.of(result);
    }

    private void tick() {
        change(() -> {
            scheduler.tick();
            long now = clock.now();
            // A tick reviews every job, and each held call need be looked at only once.
            scheduler.takeChangedJobs();
            owners.wakeAll(now);
            servers.wakeAll(now);
            EndedJobs endedJobs = scheduler.ended;
            meters.publish(new JobMeters.Reading(
                    totals(),
                    endedJobs.setAsideCount(),
                    endedJobs.setAsideJobs(now).size()));
        });
    }
}
