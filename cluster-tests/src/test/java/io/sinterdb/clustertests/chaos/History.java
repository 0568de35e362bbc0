package io.sinterdb.clustertests.chaos;

import io.sinterdb.client.SinterException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;

/** What the clients of a run did and saw, by key. Thread-safe. */
final class History {
    private final long origin = System.nanoTime();
    private final Map<String, Queue<Call>> calls = new ConcurrentHashMap<>();
    private final Map<String, Long> counts = new ConcurrentSkipListMap<>();
    private final Queue<String> anomalies = new ConcurrentLinkedQueue<>();

    /** Returns the nanoseconds since the run began. */
    long now() {
        return System.nanoTime() - origin;
    }

    void record(String key, Call call) {
        calls.computeIfAbsent(key, absent -> new ConcurrentLinkedQueue<>()).add(call);
    }

    /** Adds one to a line of the summary. */
    void count(String what) {
        counts.merge(what, 1L, Long::sum);
    }

    /** Notes a failed call. Faults excuse no failure but a delay past the deadline, or a scan that lost its place. */
    void failed(String what, SinterException failure) {
        count("failed: " + failure.getClass().getSimpleName());
        if (!(failure instanceof SinterException.OutcomeUnknown
                || failure instanceof SinterException.Unavailable
                || failure instanceof SinterException.Overloaded
                || failure instanceof SinterException.ScanInterrupted)) {
            anomaly(what + " failed with " + failure);
        }
    }

    /** Notes something that is wrong in any order of the calls. */
    void anomaly(String description) {
        anomalies.add("at %.3f: %s".formatted(now() / 1e9, description));
    }

    Set<String> keys() {
        return new TreeSet<>(calls.keySet());
    }

    Map<String, Long> counts() {
        return counts;
    }

    /** Returns the sum of the increments of a key that were acknowledged, or of those in doubt. */
    long incremented(String key, boolean inDoubt) {
        return calls.get(key).stream()
                .filter(call -> call.isInDoubt() == inDoubt)
                .mapToLong(call -> call.effect() instanceof Effect.Increment increment ? increment.by() : 0)
                .sum();
    }

    List<String> violations() {
        List<String> found = new ArrayList<>(anomalies);
        for (String key : keys()) {
            Optional<String> violation = Linearizability.violation(List.copyOf(calls.get(key)));
            violation.ifPresent(description -> found.add("key " + key + ": " + description));
        }
        return found;
    }
}
