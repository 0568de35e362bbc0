package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.security.Grants;
import io.sinterdb.common.security.Right;
import io.sinterdb.proto.v1.CompactionList;
import io.sinterdb.proto.v1.CompactionsGrpc;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.JobCount;
import io.sinterdb.proto.v1.JobSelector;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/** The {@code Compactions} service. A caller needs its right on the selector's table or, without one, on all. */
final class OperatorCalls {
    private final Supplier<SchedulerDriver> leading;

    OperatorCalls(Supplier<SchedulerDriver> leading) {
        this.leading = leading;
    }

    void addRoutes(Routes routes) {
        routes.unary(CompactionsGrpc.getListCompactionsMethod(), this::list);
        routes.unary(
                CompactionsGrpc.getPauseCompactionsMethod(),
                selector -> changePauses(selector, (pauses, jobs) -> pauses.pause(selector)));
        routes.unary(
                CompactionsGrpc.getResumeCompactionsMethod(),
                selector -> changePauses(selector, (pauses, jobs) -> pauses.resume(selector, jobs)));
        routes.unary(CompactionsGrpc.getCancelCompactionsMethod(), this::cancel);
    }

    private CompletableFuture<CompactionList> list(JobSelector selector) {
        require(Right.READ, selector);
        CompactionList.Builder list =
                leading.get().list(job -> selects(selector, job.getTable(), job.getId())).toBuilder();
        if (!selector.getTable().isEmpty()) {
            boolean paused = list.getPausedTablesList().contains(selector.getTable());
            list.clearPausedTables().addAllPausedTables(paused ? List.of(selector.getTable()) : List.of());
        }
        return CompletableFuture.completedFuture(list.build());
    }

    /** Answers once the change is stored, so that the next leader keeps to it. */
    private CompletableFuture<JobCount> changePauses(
            JobSelector selector, BiConsumer<Pauses, List<TrackedJob>> change) {
        require(Right.ADMIN, selector);
        SchedulerDriver driver = leading.get();
        return driver.remember()
                .thenApply(unused -> apply(driver, selector, change))
                .thenCompose(count -> driver.remember().thenApply(unused -> count));
    }

    private CompletableFuture<JobCount> cancel(JobSelector selector) {
        require(Right.ADMIN, selector);
        return CompletableFuture.completedFuture(
                apply(leading.get(), selector, (pauses, jobs) -> jobs.forEach(job -> job.cancelled = true)));
    }

    private static JobCount apply(
            SchedulerDriver driver, JobSelector selector, BiConsumer<Pauses, List<TrackedJob>> change) {
        return driver.handle(scheduler -> {
            List<TrackedJob> jobs = scheduler.followedJobs().stream()
                    .filter(job -> !job.phase.isGivenUp() && selects(selector, job.table, job.id.toString()))
                    .toList();
            if (jobs.isEmpty() && !selector.getJob().isEmpty()) {
                throw new ServiceException(
                        Code.NOT_FOUND,
                        "no compaction '" + selector.getJob() + "' is under way; 'sinter compactions' lists them");
            }
            change.accept(scheduler.pauses, jobs);
            jobs.forEach(scheduler::review);
            return JobCount.newBuilder().setJobs(jobs.size()).build();
        });
    }

    private static boolean selects(JobSelector selector, String table, String job) {
        return (selector.getTable().isEmpty() || selector.getTable().equals(table))
                && (selector.getJob().isEmpty() || selector.getJob().equals(job));
    }

    private static void require(Right right, JobSelector selector) {
        Grants.current().require(right, selector.getTable().isEmpty() ? Grants.EVERY_TABLE : selector.getTable());
    }
}
