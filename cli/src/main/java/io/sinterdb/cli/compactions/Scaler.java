package io.sinterdb.cli.compactions;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.IntSummaryStatistics;
import java.util.OptionalInt;

/**
 * Turns the manager's changing wish into a steady pool size. It grows to the least that was wanted throughout a short
 * time, and shrinks to the most that was wanted in a long one, so a wish that wavers moves nothing.
 */
final class Scaler {
    private record Wish(long time, int servers) {}

    private final int min;
    private final int max;
    private final long growMillis;
    private final long shrinkMillis;
    /** Unbroken, oldest first, and reaching back just past both times. */
    private final Deque<Wish> wishes = new ArrayDeque<>();

    private int size = -1;
    private long lastAgreed;

    Scaler(int min, int max, Duration growAfter, Duration shrinkAfter) {
        this.min = min;
        this.max = max;
        this.growMillis = growAfter.toMillis();
        this.shrinkMillis = shrinkAfter.toMillis();
    }

    /** Returns the size to give the pool now, if it needs one. */
    OptionalInt observe(long now, int wanted, int live) {
        if (size < 0) {
            size = live;
        }
        if (live == size) {
            lastAgreed = now;
        }
        int wish = Math.max(min, Math.min(max, wanted));
        wishes.add(new Wish(now, wish));
        while (wishes.stream().skip(1).anyMatch(later -> now - later.time >= Math.max(growMillis, shrinkMillis))) {
            wishes.remove();
        }
        if (size < min || size > max || (size == 0 && wish > 0)) {
            return OptionalInt.of(wish);
        }
        if (reachesBack(now, growMillis) && wishesOf(now, growMillis).getMin() > size) {
            return OptionalInt.of(wishesOf(now, growMillis).getMin());
        }
        if (reachesBack(now, shrinkMillis) && wishesOf(now, shrinkMillis).getMax() < size) {
            return OptionalInt.of(wishesOf(now, shrinkMillis).getMax());
        }
        // A server has died, or somebody else has changed the pool.
        return now - lastAgreed > shrinkMillis ? OptionalInt.of(size) : OptionalInt.empty();
    }

    /** Starts both times again, so that the next change rests only on what this one has brought. */
    void resized(long now, int servers) {
        size = servers;
        lastAgreed = now;
        wishes.clear();
    }

    /** Says that the manager was not heard, which is no evidence for any size. */
    void missed() {
        wishes.clear();
    }

    private boolean reachesBack(long now, long millis) {
        return now - wishes.element().time >= millis;
    }

    private IntSummaryStatistics wishesOf(long now, long millis) {
        return wishes.stream()
                .filter(wish -> now - wish.time <= millis)
                .mapToInt(Wish::servers)
                .summaryStatistics();
    }
}
