package io.sinterdb.client;

import io.grpc.MethodDescriptor;
import io.sinterdb.client.internal.AdminCalls;
import io.sinterdb.client.internal.Effect;
import io.sinterdb.proto.v1.CompactionsGrpc;
import io.sinterdb.proto.v1.JobCount;
import io.sinterdb.proto.v1.JobSelector;

/**
 * A selection of compaction jobs to watch or steer. Immutable.
 *
 * <pre>{@code admin.compactions().ofTable("events").pause();}</pre>
 */
public final class Compactions {
    private final AdminCalls calls;
    private final JobSelector selector;

    Compactions(AdminCalls calls, JobSelector selector) {
        this.calls = calls;
        this.selector = selector;
    }

    /** Narrows the selection to one table's jobs. */
    public Compactions ofTable(String table) {
        return new Compactions(
                calls, selector.toBuilder().setTable(named(table)).build());
    }

    /** Narrows the selection to the job with this {@linkplain CompactionInfo#id id}. */
    public Compactions job(String id) {
        return new Compactions(calls, selector.toBuilder().setJob(named(id)).build());
    }

    /** Returns the jobs as they stand. */
    public CompactionReport list() {
        return CompactionReport.of(
                Outcomes.awaitRead(calls.call(CompactionsGrpc.getListCompactionsMethod(), selector, Effect.READ)));
    }

    /** Stops the jobs, keeps their finished files, and returns their number. A paused table holds later jobs too. */
    public int pause() {
        return steer(CompactionsGrpc.getPauseCompactionsMethod());
    }

    /** Lets paused jobs go on, and returns their number. */
    public int resume() {
        return steer(CompactionsGrpc.getResumeCompactionsMethod());
    }

    /** Abandons the jobs, and returns their number. Their regions may plan them again. */
    public int cancel() {
        return steer(CompactionsGrpc.getCancelCompactionsMethod());
    }

    private int steer(MethodDescriptor<JobSelector, JobCount> method) {
        return Outcomes.awaitChange(calls.call(method, selector, Effect.REPEATABLE))
                .getJobs();
    }

    /** On the wire an empty name selects everything, which is never what its sender meant. */
    private static String named(String name) {
        if (name.isEmpty()) {
            throw new SinterException.InvalidRequest("the name is empty; give a table or a job");
        }
        return name;
    }
}
