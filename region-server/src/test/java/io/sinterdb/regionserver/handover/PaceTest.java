package io.sinterdb.regionserver.handover;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.regionserver.cache.WarmingShare;
import io.sinterdb.regionserver.metrics.Counters;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.Test;

class PaceTest {
    private static final Settings SETTINGS = Settings.of(Map.of("handover.rate", "100MiB", "handover.deadline", "40s"));
    private static final Duration AT_RATE = ofMillis(10);

    private final Clocks clocks = new Clocks();
    private final Counters counters = new Counters(new SimpleMeterRegistry());
    private final WarmingShare share = new WarmingShare(clocks, counters, 2);
    private final Pace pace = new Pace(clocks, share, SETTINGS);

    @Test
    void onlyItsRateLimitsAHandoverThatNobodyReadsBeside() throws Exception {
        assertThat(stepBesideReads(pace, ofMillis(5))).isGreaterThan(AT_RATE);
        assertThat(step(pace, ofMillis(5))).isEqualTo(AT_RATE);
    }

    @Test
    void besideReadsItRestsInProportionToItsWork() throws Exception {
        assertThat(stepBesideReads(pace, ofMillis(5))).isEqualTo(ofMillis(80));
        clocks.now += ofMillis(80).toNanos();
        assertThat(stepBesideReads(pace, ofMillis(2))).isEqualTo(ofMillis(32));
    }

    @Test
    void aServersHandoversHaveOneShareBetweenThem() throws Exception {
        assertThat(stepBesideReads(pace, ofMillis(5))).isEqualTo(ofMillis(80));
        assertThat(stepBesideReads(new Pace(clocks, share, SETTINGS), ofMillis(5)))
                .isEqualTo(ofMillis(160));
    }

    @Test
    void itStopsRestingAfterAQuarterOfItsDeadline() throws Exception {
        assertThat(stepBesideReads(pace, ofSeconds(1))).isEqualTo(ofSeconds(10));
        clocks.now += ofSeconds(10).toNanos();
        assertThat(stepBesideReads(pace, ofSeconds(1))).isEqualTo(AT_RATE);
    }

    @Test
    void itStopsRestingOnceOtherWorkWaits() throws Exception {
        pace.hurry();
        assertThat(stepBesideReads(pace, ofMillis(5))).isEqualTo(AT_RATE);
    }

    private Duration stepBesideReads(Pace paced, Duration work) throws Exception {
        counters.cacheHits.increment();
        return step(paced, work);
    }

    private Duration step(Pace paced, Duration work) throws Exception {
        paced.metered(() -> clocks.cpu += work.toNanos()).call();
        return paced.pauseAfter(1 << 20);
    }

    private static final class Clocks implements Environment {
        long now = -7_000_000_000L;
        long cpu;

        @Override
        public long nanoTime() {
            return now;
        }

        @Override
        public long threadCpuNanos() {
            return cpu;
        }

        @Override
        public long currentTimeMillis() {
            throw new UnsupportedOperationException();
        }

        @Override
        public long randomLong() {
            throw new UnsupportedOperationException();
        }

        @Override
        public Executor pool(String name, int threads) {
            throw new UnsupportedOperationException();
        }

        @Override
        public Timer schedule(Duration delay, Executor executor, Runnable task) {
            throw new UnsupportedOperationException();
        }
    }
}
