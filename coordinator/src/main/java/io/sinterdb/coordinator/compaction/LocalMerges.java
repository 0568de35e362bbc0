package io.sinterdb.coordinator.compaction;

import io.sinterdb.coordinator.compaction.TrackedJob.Phase;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The jobs that region servers merge themselves. A server may have only a few under way: under a rate limit it would
 * otherwise open all at once, and each takes megabytes of its heap.
 */
final class LocalMerges {
    /** Beyond one for each thread, so that a small merge can overtake a large one, and no thread waits for news. */
    private static final int SPARE_PLACES = 2;

    private static final int PLACES_KEPT_FOR_URGENT = 2;

    /** In the order in which a region server steps its merges. */
    private static final Comparator<TrackedJob> NEXT_FIRST =
            Comparator.comparing(TrackedJob::urgency).reversed().thenComparingLong(job -> job.inputBytes);

    private static final class Server {
        final Set<TrackedJob> running = new LinkedHashSet<>();
        final Set<TrackedJob> waiting = new LinkedHashSet<>();
    }

    private final long patienceMillis;
    private final Map<String, Server> servers = new HashMap<>();
    private final Map<JobId, String> owners = new HashMap<>();

    LocalMerges(long patienceMillis) {
        this.patienceMillis = patienceMillis;
    }

    /** A job that has a place keeps it, but leaves its server to an urgent one until its patience runs out. */
    boolean mayRun(TrackedJob job, long now) {
        Server server = servers.get(job.owner());
        if (server == null) {
            return true;
        }
        if (!job.isUrgent()
                && now - job.offered < patienceMillis
                && server.running.stream().anyMatch(TrackedJob::isUrgent)) {
            return false;
        }
        int places = job.localThreads() + SPARE_PLACES + (job.isUrgent() ? PLACES_KEPT_FOR_URGENT : 0);
        return server.running.contains(job) || server.running.size() < places;
    }

    /** Follows the job's phase. If that frees a place, returns the jobs that wait for it, the next first. */
    List<TrackedJob> update(TrackedJob job) {
        String oldOwner = owners.remove(job.id);
        Server old = servers.get(oldOwner);
        boolean ran = old != null && old.running.remove(job);
        if (old != null) {
            old.waiting.remove(job);
        }
        if (job.isLocal() && job.phase.isActive()) {
            Server server = servers.computeIfAbsent(job.owner(), owner -> new Server());
            (job.phase == Phase.RUNNING ? server.running : server.waiting).add(job);
            owners.put(job.id, job.owner());
        }
        if (old == null) {
            return List.of();
        }
        if (old.running.isEmpty() && old.waiting.isEmpty()) {
            servers.remove(oldOwner);
        }
        return ran && !old.running.contains(job)
                ? old.waiting.stream().sorted(NEXT_FIRST).toList()
                : List.of();
    }
}
