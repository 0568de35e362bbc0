package io.sinterdb.clustertests.simulation;

import java.util.HashSet;
import java.util.Set;
import java.util.function.LongConsumer;

/** A key to which every client adds one. Each increment applies exactly once if each gets a count of its own. */
final class Counter {
    private final Scheduler scheduler;
    private final String name;
    private final Set<Long> counts = new HashSet<>();
    private long begun;
    private long floor;

    Counter(Scheduler scheduler, String name) {
        this.scheduler = scheduler;
        this.name = name;
    }

    /** Returns what to give the count that the increment returns. */
    LongConsumer beginIncrement() {
        begun++;
        return expectAtLeast(floor + 1).andThen(count -> {
            if (!counts.add(count)) {
                scheduler.fail("two increments of " + name + " both gave " + count, null);
            }
        });
    }

    /** Returns what to give the count that the read finds. */
    LongConsumer beginRead() {
        return expectAtLeast(floor);
    }

    private LongConsumer expectAtLeast(long least) {
        return count -> {
            if (count < least) {
                scheduler.fail("a stale read or a lost increment: " + name + " is " + count + ", below " + least, null);
            } else if (count > begun) {
                scheduler.fail("an increment applied twice: " + name + " is " + count + " after " + begun, null);
            }
            floor = Math.max(floor, count);
        };
    }
}
