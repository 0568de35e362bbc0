package io.sinterdb.clustertests.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.testing.Seeds;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Random runs, of {@code -Dsimulation.seeds} seeds counted from {@code -Dsimulation.first}. */
class SimulationTest {
    private static final int MAX_FAILURES = 20;
    private static final int SEEDS_PER_LINE = 250;

    @Test
    @Timeout(value = 1, unit = TimeUnit.DAYS)
    void everySeedKeepsTheGuarantees() throws IOException {
        long first = Long.getLong("simulation.first", 1);
        long count = Long.getLong("simulation.seeds", 30);
        List<Simulation.Summary> passed = new ArrayList<>();
        List<String> failures = new ArrayList<>();
        for (long seed = first; seed < first + count && failures.size() < MAX_FAILURES; seed++) {
            try {
                passed.add(Simulation.runRandom(seed));
            } catch (AssertionError | RuntimeException e) {
                failures.add("seed " + seed + " " + e.getMessage());
                new AssertionError("seed " + seed, e).printStackTrace(System.out);
            }
            if (seed % SEEDS_PER_LINE == 0) {
                print(passed);
            }
        }
        print(passed);
        assertThat(failures)
                .as("to watch one: -Dsimulation.first=SEED -Dsimulation.seeds=1 -Dsimulation.trace=true")
                .isEmpty();
    }

    @Test
    void oneSeedGivesOneTrace() throws IOException {
        long first = Seeds.next();
        List<Simulation.Summary> summaries = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            summaries.add(Simulation.runRandom(first + i));
            assertThat(Simulation.runRandom(first + i)).isEqualTo(summaries.get(i));
        }
        assertThat(summaries).extracting(Simulation.Summary::traceDigest).doesNotHaveDuplicates();
    }

    private static void print(List<Simulation.Summary> passed) {
        System.out.printf(
                "%d seeds passed: %d requests, %d faults, %d simulated seconds, digest %x%n",
                passed.size(),
                passed.stream().mapToLong(Simulation.Summary::requests).sum(),
                passed.stream().mapToLong(Simulation.Summary::faults).sum(),
                passed.stream().mapToLong(Simulation.Summary::simulatedSeconds).sum(),
                passed.stream().mapToLong(Simulation.Summary::traceDigest).sum());
    }
}
