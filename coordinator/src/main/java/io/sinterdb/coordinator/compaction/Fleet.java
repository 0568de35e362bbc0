package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.proto.internal.AttemptReport;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Orders;
import io.sinterdb.proto.internal.Orders.Order;
import io.sinterdb.proto.internal.Pace;
import io.sinterdb.proto.internal.PullRequest;
import io.sinterdb.proto.internal.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The compaction servers: their leases, their reports and their orders.
 *
 * <p>A lease protects no data, since any pieces that tile a job are its result. So a finished piece is taken from
 * anyone, and an attempt that outlived its lease or its leader is adopted if its range is still open.
 */
final class Fleet {
    /** A report on a job that no owner has offered to this leader yet. */
    private record Stray(Worker worker, AttemptReport report) {}

    private final Scheduler scheduler;
    private final Clock clock;
    private final long leaseMillis;
    /** By this time every server and owner that was at work under the last leader has called. */
    private final long settled;

    private final Map<String, Worker> workers = new LinkedHashMap<>();
    private final Map<JobId, List<Stray>> strays = new HashMap<>();
    private Set<String> members = new TreeSet<>();
    private boolean assembled;

    Fleet(Scheduler scheduler, Clock clock, Duration lease) {
        this.scheduler = scheduler;
        this.clock = clock;
        this.leaseMillis = lease.toMillis();
        this.settled = clock.now() + leaseMillis;
    }

    /** Whether a new leader has yet to hear from a server, which may be merging what looks open. */
    boolean isAssembling() {
        assembled =
                assembled || clock.now() >= settled || workers.values().stream().allMatch(Worker::hasReported);
        return !assembled;
    }

    void membersChanged(List<Member> all) {
        Set<String> present = new TreeSet<>();
        for (Member member : all) {
            if (member.getRole() == Role.ROLE_COMPACTION_SERVER) {
                present.add(member.getId());
                if (!members.contains(member.getId()) && !workers.containsKey(member.getId())) {
                    enlist(member.getId(), member.getPool());
                }
            }
        }
        members.stream().filter(id -> !present.contains(id)).forEach(id -> dismiss(workers.get(id)));
        members = present;
    }

    void pull(PullRequest request) {
        Worker known = workers.get(request.getServer());
        if (known != null && isOvertaken(request, known)) {
            return;
        }
        Worker worker =
                known != null && isSameServer(request, known) ? known : enlist(request.getServer(), request.getPool());
        worker.lastHeard = clock.now();
        int strayAttempts = 0;
        for (AttemptReport report : request.getAttemptsList()) {
            JobId id = new JobId(report.getRegion(), report.getJob());
            TrackedJob job = scheduler.job(id);
            if (job != null) {
                apply(worker, job, report);
            } else if (isStray(report)) {
                strays.computeIfAbsent(id, key -> new ArrayList<>()).add(new Stray(worker, report));
                strayAttempts += report.hasRemaining() ? 1 : 0;
            }
        }
        worker.pool.reported(worker, request, strayAttempts);
        for (Attempt attempt : List.copyOf(worker.attempts.values())) {
            if (worker.load() > worker.slots() && reportOn(attempt, request) == null) {
                revoke(attempt);
            }
        }
        scheduler.dispatch(worker.pool);
    }

    /** Answers a server, if its orders have changed or it has waited long enough. */
    Optional<Orders> orders(PullRequest request, boolean due) {
        Worker worker = workers.get(request.getServer());
        boolean current = worker != null && isSameServer(request, worker) && !isOvertaken(request, worker);
        Orders.Builder orders = Orders.newBuilder();
        for (AttemptReport report : request.getAttemptsList()) {
            // Without a standing to judge the attempt, let it go on until the server's next call.
            if (!current || (report.hasRemaining() && isStray(report))) {
                orders.addOrdersBuilder().setAttempt(report.getAttempt()).setPace(report.getPace());
            }
        }
        if (worker == null || !current) {
            return Optional.of(orders.build());
        }
        boolean changed = false;
        for (Attempt attempt : worker.attempts.values()) {
            AttemptReport report = reportOn(attempt, request);
            Pace pace = Pace.newBuilder()
                    .setRateLimit(scheduler.rates.rateOf(attempt.job))
                    .setYield(attempt.yielding)
                    .build();
            Order.Builder order =
                    orders.addOrdersBuilder().setAttempt(attempt.id).setPace(pace);
            if (report == null) {
                order.setJob(attempt.job.coverage.job()).setSlice(attempt.remaining.toProto());
            }
            changed |= report == null || differ(pace, report.getPace());
        }
        changed |= orders.getOrdersCount() != request.getAttemptsCount();
        return changed || due ? Optional.of(orders.build()) : Optional.empty();
    }

    void adoptStrays(TrackedJob job) {
        List<Stray> reports = strays.remove(job.id);
        if (reports == null) {
            return;
        }
        for (Stray stray : reports) {
            if (stray.worker.equals(workers.get(stray.worker.id))) {
                apply(stray.worker, job, stray.report);
            }
        }
    }

    void expire() {
        long now = clock.now();
        for (Worker worker : List.copyOf(workers.values())) {
            if (now - worker.lastHeard > leaseMillis) {
                dismiss(worker);
            }
        }
        if (now >= settled) {
            strays.clear();
        }
    }

    private void apply(Worker worker, TrackedJob job, AttemptReport report) {
        boolean wanted = !job.isLocal() && !job.phase.isGivenUp();
        if (wanted && job.coverage.add(report.getPiecesList())) {
            job.failures.forgive();
        }
        KeyRange remaining = KeyRange.of(report.getRemaining());
        Attempt attempt = worker.attempts.get(report.getAttempt());
        if (attempt == null && wanted && report.hasRemaining() && job.coverage.isOpen(remaining)) {
            attempt = scheduler.begin(report.getAttempt(), job, worker, remaining);
        }
        if (attempt != null && report.hasRemaining()) {
            job.coverage.advance(attempt, remaining);
            attempt.bytesRead = report.getBytesRead();
        } else if (attempt != null) {
            scheduler.end(attempt);
            if (!report.getFailure().isEmpty()) {
                job.failures.record(worker.id, report.getFailure(), attempt.started, clock.now());
            } else if (!job.coverage.lacksAnyOf(attempt.slice)) {
                worker.pool.demand.sliceMerged(attempt.sliceBytes, clock.now() - attempt.started);
            }
        }
        scheduler.review(job);
    }

    /** Replaces any earlier process of that id. */
    private Worker enlist(String id, String pool) {
        dismiss(workers.get(id));
        Worker worker = new Worker(id, scheduler.pool(pool), clock.now());
        workers.put(id, worker);
        worker.pool.add(worker);
        return worker;
    }

    private void dismiss(@Nullable Worker worker) {
        if (worker != null) {
            List.copyOf(worker.attempts.values()).forEach(this::revoke);
            workers.remove(worker.id);
            worker.pool.remove(worker);
        }
    }

    private void revoke(Attempt attempt) {
        scheduler.end(attempt);
        scheduler.review(attempt.job);
    }

    private boolean isStray(AttemptReport report) {
        JobId id = new JobId(report.getRegion(), report.getJob());
        return clock.now() < settled && scheduler.job(id) == null && !scheduler.ended.isCompleted(id);
    }

    private boolean isSameServer(PullRequest request, Worker worker) {
        return worker.hasReported()
                ? request.getProcess() == worker.request.getProcess()
                : worker.pool.equals(scheduler.pool(request.getPool()));
    }

    private static boolean isOvertaken(PullRequest request, Worker worker) {
        return request.getProcess() == worker.request.getProcess()
                && request.getSequence() < worker.request.getSequence();
    }

    private static boolean differ(Pace a, Pace b) {
        return a.getYield() != b.getYield() || RateShares.differ(a.getRateLimit(), b.getRateLimit());
    }

    private static @Nullable AttemptReport reportOn(Attempt attempt, PullRequest request) {
        return request.getAttemptsList().stream()
                .filter(report -> report.getAttempt() == attempt.id)
                .findFirst()
                .orElse(null);
    }
}
