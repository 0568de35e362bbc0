package io.sinterdb.coordinator.compaction;

import io.sinterdb.proto.internal.FinishRequest.Outcome;
import io.sinterdb.proto.v1.CompactionJob;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What is remembered of jobs that have ended. */
final class EndedJobs {
    private static final int MAX_COMPLETED = 65_536;
    private static final int MAX_SET_ASIDE = 256;
    private static final long SET_ASIDE_SHOWN_MILLIS = 15 * 60_000;

    private record SetAside(CompactionJob job, long time) {}

    private final Set<JobId> completed = new LinkedHashSet<>();
    private final Map<Long, SetAside> setAsideByRegion = new LinkedHashMap<>();
    private long completedRemote;
    private long completedLocal;
    private long setAside;

    /** Counts a job once, however often its completion is reported. */
    void completed(JobId job, Outcome outcome) {
        if (!completed.add(job)) {
            return;
        }
        if (outcome == Outcome.COMPLETED_LOCAL) {
            completedLocal++;
        } else {
            completedRemote++;
        }
        setAsideByRegion.remove(job.region());
        trim(completed, MAX_COMPLETED);
    }

    void setAside(CompactionJob job, long now) {
        setAside++;
        setAsideByRegion.remove(job.getRegion());
        setAsideByRegion.put(job.getRegion(), new SetAside(job, now));
        trim(setAsideByRegion.keySet(), MAX_SET_ASIDE);
    }

    boolean isCompleted(JobId job) {
        return completed.contains(job);
    }

    /** Each region's last, until the region completes a job or some time has passed. */
    List<CompactionJob> setAsideJobs(long now) {
        setAsideByRegion.values().removeIf(entry -> now - entry.time > SET_ASIDE_SHOWN_MILLIS);
        return setAsideByRegion.values().stream().map(SetAside::job).toList();
    }

    long completedRemote() {
        return completedRemote;
    }

    long completedLocal() {
        return completedLocal;
    }

    long setAsideCount() {
        return setAside;
    }

    private static void trim(Set<?> oldestFirst, int limit) {
        if (oldestFirst.size() > limit) {
            oldestFirst.remove(oldestFirst.iterator().next());
        }
    }
}
