package io.sinterdb.coordinator.compaction;

import io.sinterdb.proto.internal.PullRequest;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** A named set of compaction servers, and the jobs that wait for them. */
final class Pool {
    final String name;
    final FairQueue queue = new FairQueue();
    final Demand demand;

    private final Map<String, Worker> workers = new TreeMap<>();
    /** Those with a free slot. A worker leaves it while its load changes. */
    private final NavigableSet<Worker> idle =
            new TreeSet<>(Comparator.comparingInt(Worker::load).thenComparing(worker -> worker.id));

    private int servers;
    private int slots;
    private int busySlots;

    Pool(String name, Demand demand) {
        this.name = name;
        this.demand = demand;
    }

    boolean hasServers() {
        return servers > 0;
    }

    int servers() {
        return servers;
    }

    int slots() {
        return slots;
    }

    int busySlots() {
        return busySlots;
    }

    Collection<Worker> workers() {
        return workers.values();
    }

    void add(Worker worker) {
        workers.put(worker.id, worker);
        count(worker, 1);
    }

    void remove(Worker worker) {
        workers.remove(worker.id);
        count(worker, -1);
    }

    void reported(Worker worker, PullRequest request, int strays) {
        change(worker, () -> {
            worker.request = request;
            worker.strays = strays;
        });
    }

    void started(Attempt attempt) {
        change(attempt.worker, () -> attempt.worker.attempts.put(attempt.id, attempt));
        queue.started(attempt);
    }

    void ended(Attempt attempt) {
        change(attempt.worker, () -> attempt.worker.attempts.remove(attempt.id));
        queue.ended(attempt);
    }

    /** Returns the job whose turn it is, if a server is free for it. */
    Optional<TrackedJob> nextJob() {
        return idle.isEmpty()
                ? Optional.empty()
                : queue.first(job -> workerFor(job).isPresent());
    }

    /** Picks the least loaded server. One that has failed the job gets it again only when all have failed it. */
    Optional<Worker> workerFor(TrackedJob job) {
        Set<String> failed = job.failures.servers();
        long failedAndUsable = failed.stream()
                .map(workers::get)
                .filter(worker -> worker != null && worker.isUsable())
                .count();
        for (Worker worker : idle) {
            if (failedAndUsable == servers || !failed.contains(worker.id)) {
                return Optional.of(worker);
            }
        }
        return Optional.empty();
    }

    /** Frees a slot for each urgent job that waits, from the least urgent slices that are nearest a checkpoint. */
    void preempt() {
        long wanted = queue.jobs().filter(TrackedJob::isUrgent).count();
        if (wanted == 0) {
            return;
        }
        List<Attempt> attempts = workers.values().stream()
                .filter(Worker::isUsable)
                .flatMap(worker -> worker.attempts.values().stream())
                .toList();
        long coming = attempts.stream().filter(attempt -> attempt.yielding).count();
        attempts.stream()
                .filter(attempt -> !attempt.yielding && !attempt.job.isUrgent())
                .sorted(Comparator.comparing((Attempt attempt) -> attempt.job.urgency())
                        .thenComparingLong(attempt -> -attempt.bytesRead))
                .limit(Math.max(0, wanted - coming))
                .forEach(attempt -> attempt.yielding = true);
    }

    private void change(Worker worker, Runnable change) {
        count(worker, -1);
        change.run();
        count(worker, 1);
    }

    private void count(Worker worker, int sign) {
        servers += worker.isUsable() ? sign : 0;
        slots += sign * worker.slots();
        busySlots += sign * worker.load();
        if (sign < 0) {
            idle.remove(worker);
        } else if (worker.load() < worker.slots()) {
            idle.add(worker);
        }
    }
}
