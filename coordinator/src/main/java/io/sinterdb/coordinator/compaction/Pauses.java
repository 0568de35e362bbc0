package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.SchedulerMemory;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.JobSelector;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;

/** What operators have paused: everything, tables, or single jobs. */
final class Pauses {
    private static final int MAX_TABLES = 10_000;

    private final SortedSet<String> tables = new TreeSet<>();
    private final SortedSet<String> jobs = new TreeSet<>();
    private boolean all;

    boolean holds(TrackedJob job) {
        return all || tables.contains(job.table) || (!jobs.isEmpty() && jobs.contains(job.id.toString()));
    }

    boolean holdsAll() {
        return all;
    }

    List<String> tables() {
        return List.copyOf(tables);
    }

    void pause(JobSelector selector) {
        if (!selector.getJob().isEmpty()) {
            jobs.add(selector.getJob());
        } else if (selector.getTable().isEmpty()) {
            all = true;
        } else if (tables.size() < MAX_TABLES) {
            tables.add(selector.getTable());
        } else {
            throw new ServiceException(Code.CONFLICT, "too many tables are paused; pause all compactions instead");
        }
    }

    /** Lifts the selector's pause and those within it. One that lies around it must be lifted as it was set. */
    void resume(JobSelector selector, List<TrackedJob> selected) {
        if (selector.getJob().isEmpty() && selector.getTable().isEmpty()) {
            all = false;
            tables.clear();
            jobs.clear();
            return;
        }
        if (all) {
            throw new ServiceException(
                    Code.CONFLICT, "all compactions are paused; run 'sinter compactions resume --all'");
        }
        if (selector.getJob().isEmpty()) {
            tables.remove(selector.getTable());
        }
        for (TrackedJob job : selected) {
            if (tables.contains(job.table)) {
                throw new ServiceException(
                        Code.CONFLICT,
                        "the job's table is paused; run 'sinter compactions resume --table " + job.table + "'");
            }
            forget(job.id);
        }
    }

    void forget(JobId job) {
        jobs.remove(job.toString());
    }

    void save(SchedulerMemory.Builder memory) {
        memory.setAllPaused(all).addAllPausedTables(tables).addAllPausedJobs(jobs);
    }

    void restore(SchedulerMemory memory) {
        all |= memory.getAllPaused();
        tables.addAll(memory.getPausedTablesList());
        jobs.addAll(memory.getPausedJobsList());
    }
}
