package io.sinterdb.cli.compactions;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;

class ScalerTest {
    private final List<Integer> orders = new ArrayList<>();
    private Scaler scaler = scaler(0, 4);
    private long now;
    private int live = 1;

    @Test
    void growsWithABurstWithinItsBoundsAndShrinksToZeroAfterIt() {
        run(4, second -> 9);
        assertThat(orders).isEmpty();
        run(60, second -> 9);
        run(59, second -> 0);
        assertThat(orders).containsExactly(4);

        run(5, second -> 0);

        assertThat(orders).containsExactly(4, 0);
    }

    @Test
    void leavesZeroAtOnce() {
        live = 0;
        run(100, second -> 0);

        run(1, second -> 1);

        assertThat(orders).containsExactly(1);
    }

    @Test
    void aWaveringWishChangesThePoolOnce() {
        run(1_000, second -> second / 20 % 2 == 0 ? 3 : 1);

        assertThat(orders).containsExactly(3);
    }

    @Test
    void aPoolOutsideItsBoundsIsPutRightAtOnce() {
        scaler = scaler(2, 4);

        run(200, second -> 0);

        assertThat(orders).containsExactly(2);
    }

    @Test
    void timeWithoutAManagerDoesNotCountTowardsShrinking() {
        run(50, second -> 0);
        scaler.missed();
        now += 600_000;

        run(50, second -> 0);

        assertThat(orders).isEmpty();
    }

    @Test
    void aDeadServerIsReplaced() {
        run(10, second -> 1);
        live = 0;

        run(100, second -> 1);

        assertThat(orders).containsExactly(1);
    }

    private void run(int seconds, IntUnaryOperator wanted) {
        for (int second = 0; second < seconds; second++) {
            now += 1_000;
            scaler.observe(now, wanted.applyAsInt(second), live).ifPresent(size -> {
                orders.add(size);
                live = size;
                scaler.resized(now, size);
            });
        }
    }

    private static Scaler scaler(int min, int max) {
        return new Scaler(min, max, Duration.ofSeconds(5), Duration.ofMinutes(1));
    }
}
