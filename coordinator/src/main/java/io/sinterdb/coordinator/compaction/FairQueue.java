package io.sinterdb.coordinator.compaction;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The jobs that wait for one pool. A higher rank goes first; then the table with the fewest slices running; then the
 * table that has been served the fewest bytes; and within a table, the job that has waited longest for a slice.
 */
final class FairQueue {
    private static final Comparator<Ticket> WITHIN_TABLE = Comparator.comparingLong((Ticket ticket) -> -ticket.rank)
            .thenComparingLong(Ticket::since)
            .thenComparingLong(Ticket::number);
    private static final Comparator<Ticket> ACROSS_TABLES = Comparator.comparingLong((Ticket ticket) -> -ticket.rank)
            .thenComparingInt(ticket -> ticket.lane.running)
            .thenComparingLong(ticket -> ticket.lane.servedBytes)
            .thenComparing(WITHIN_TABLE);

    private record Ticket(TrackedJob job, Lane lane, long rank, long since, long number) {}

    /** One table's part of the queue. */
    private static final class Lane {
        final NavigableSet<Ticket> tickets = new TreeSet<>(WITHIN_TABLE);
        int running;
        long servedBytes;
    }

    private final Map<String, Lane> lanes = new TreeMap<>();
    private final Map<JobId, Ticket> tickets = new HashMap<>();
    /** Where a table starts that has been idle, so that it can save up no claim on the pool. */
    private long servedBytesNow;

    private long issued;

    /** Adds the job, or moves it to its present place. */
    void put(TrackedJob job, long rank) {
        Ticket old = tickets.get(job.id);
        if (old != null && old.rank == rank && old.since == job.lastServed) {
            return;
        }
        remove(job);
        Ticket ticket = new Ticket(job, lane(job), rank, job.lastServed, issued++);
        ticket.lane.tickets.add(ticket);
        tickets.put(job.id, ticket);
    }

    void remove(TrackedJob job) {
        Ticket ticket = tickets.remove(job.id);
        if (ticket != null) {
            ticket.lane.tickets.remove(ticket);
        }
    }

    Optional<TrackedJob> first(Predicate<TrackedJob> eligible) {
        if (tickets.isEmpty()) {
            return Optional.empty();
        }
        return lanes.values().stream()
                .flatMap(lane -> lane.tickets.stream().filter(ticket -> eligible.test(ticket.job)).findFirst().stream())
                .min(ACROSS_TABLES)
                .map(Ticket::job);
    }

    Stream<TrackedJob> jobs() {
        return lanes.values().stream().flatMap(lane -> lane.tickets.stream()).map(Ticket::job);
    }

    void started(Attempt attempt) {
        Lane lane = lane(attempt.job);
        servedBytesNow = Math.max(servedBytesNow, lane.servedBytes);
        lane.running++;
        lane.servedBytes += attempt.sliceBytes;
    }

    void ended(Attempt attempt) {
        lane(attempt.job).running--;
    }

    void forgetIdleTables() {
        lanes.values().removeIf(lane -> lane.running == 0 && lane.tickets.isEmpty());
    }

    private Lane lane(TrackedJob job) {
        return lanes.computeIfAbsent(job.table, table -> {
            Lane lane = new Lane();
            lane.servedBytes = servedBytesNow;
            return lane;
        });
    }
}
