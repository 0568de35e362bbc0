package io.sinterdb.common.pacing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class PacerTest {
    private static final long MILLI = 1_000_000;

    private long now;
    private final Pacer pacer = new Pacer(() -> now);

    @Test
    void holdsItsRateThoughStepsTakeTimeAndTimersAreLate() {
        pacer.setRate(1_000_000);

        assertThat(millisFor(100, 50_000)).isCloseTo(5_000, withinPercentage(1));
    }

    @Test
    void idleTimeEarnsLittleCredit() {
        pacer.setRate(1_000_000);
        now += 60_000 * MILLI;
        pacer.delay();

        assertThat(millisFor(20, 50_000)).isBetween(490L, 600L);
    }

    @Test
    void aNewRateAppliesToWhatIsStillOwed() {
        pacer.setRate(1);
        pacer.spend(1_000_000);
        assertThat(pacer.delay()).isEqualTo(Duration.ofMillis(100));

        pacer.setRate(0);

        assertThat(pacer.delay()).isZero();
    }

    private long millisFor(int steps, long bytesEach) {
        long start = now;
        for (int step = 0; step < steps; step++) {
            now += 20 * MILLI;
            pacer.spend(bytesEach);
            for (Duration delay = pacer.delay(); !delay.isZero(); delay = pacer.delay()) {
                now += delay.toNanos() + 5 * MILLI;
            }
        }
        return (now - start) / MILLI;
    }
}
