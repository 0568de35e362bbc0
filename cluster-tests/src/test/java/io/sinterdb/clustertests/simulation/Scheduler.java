package io.sinterdb.clustertests.simulation;

import java.time.Duration;
import java.util.List;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/**
 * Simulated time and the only source of chance. Everything that happens is an event here, run on the caller's thread.
 * An event may itself wait, as a slow storage call does; other events then run inside it.
 */
final class Scheduler {
    /** Far more than any run needs: beyond it, something is spinning. */
    private static final long MAX_EVENTS = 3_000_000;

    private static final Duration PATIENCE = Duration.ofMinutes(3);

    final SplittableRandom random;
    final Trace trace;

    private final PriorityQueue<Event> events = new PriorityQueue<>();
    private long now;
    private long scheduled;
    private int depth;
    private AssertionError violation;

    private record Event(long time, long order, Runnable action) implements Comparable<Event> {
        @Override
        public int compareTo(Event other) {
            return time != other.time ? Long.compare(time, other.time) : Long.compare(order, other.order);
        }
    }

    Scheduler(long seed, boolean verbose) {
        random = new SplittableRandom(seed);
        trace = new Trace(this, verbose);
    }

    /** Returns the nanoseconds since the run began. */
    long now() {
        return now;
    }

    /** Returns the number of waits that are under way. */
    int depth() {
        return depth;
    }

    void after(Duration delay, Runnable action) {
        events.add(new Event(now + Math.max(0, delay.toNanos()), scheduled++, action));
    }

    /** Runs events until the condition holds, and fails the run if that takes minutes. */
    void runUntil(String what, BooleanSupplier condition) {
        long deadline = now + PATIENCE.toNanos();
        depth++;
        try {
            while (violation == null && !condition.getAsBoolean()) {
                Event event = events.poll();
                if (event == null || event.time > deadline || scheduled > MAX_EVENTS) {
                    fail("gave up waiting until " + what, null);
                } else {
                    now = event.time;
                    trace.mix(event.order ^ now);
                    event.action.run();
                }
            }
        } finally {
            depth--;
        }
        if (violation != null) {
            throw violation;
        }
    }

    void runFor(Duration time) {
        CompletableFuture<Void> over = sleep(time);
        runUntil(time + " has passed", over::isDone);
    }

    <T> T await(String what, CompletableFuture<T> future) {
        runUntil(what, future::isDone);
        return future.join();
    }

    CompletableFuture<Void> sleep(Duration time) {
        CompletableFuture<Void> over = new CompletableFuture<>();
        after(time, () -> over.complete(null));
        return over;
    }

    /** Ends the run after the present event. It does not throw, since a future or a server might swallow that. */
    void fail(String problem, Throwable cause) {
        if (violation == null) {
            trace.note("check", () -> "FAILED: " + problem);
            violation = new AssertionError(String.format("at %.3f s: %s", now / 1e9, problem), cause);
        }
    }

    boolean chance(double probability) {
        return probability > 0 && random.nextDouble() < probability;
    }

    /** Draws evenly on a logarithmic scale, so that short and long times both occur. */
    Duration between(Duration least, Duration most) {
        double ratio = (double) most.toNanos() / least.toNanos();
        return Duration.ofNanos((long) (least.toNanos() * StrictMath.pow(ratio, random.nextDouble())));
    }

    <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
