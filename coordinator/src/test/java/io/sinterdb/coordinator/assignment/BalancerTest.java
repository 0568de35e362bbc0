package io.sinterdb.coordinator.assignment;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.testing.Seeds;
import io.sinterdb.coordinator.assignment.Balancer.Move;
import io.sinterdb.coordinator.assignment.Balancer.Region;
import java.util.ArrayList;
import java.util.Collection;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class BalancerTest {
    private static final int PER_SERVER = 4;

    private final Map<Long, Region> regions = new TreeMap<>();

    @Test
    void placesEachTableAndTheTotalEvenly() {
        Random random = new Random(Seeds.next());
        for (long table = 0; table < 20; table++) {
            List<Region> fresh = new ArrayList<>();
            for (int i = random.nextInt(30); i >= 0; i--) {
                fresh.add(add(table, 0, 0, true));
            }
            apply(new Balancer(servers(7), regions.values()).place(fresh));
            assertBalanced(7);
        }
    }

    @Test
    void balancesAnyLayoutAndThenRests() {
        Random random = new Random(Seeds.next());
        for (int round = 0; round < 200; round++) {
            regions.clear();
            int servers = 1 + random.nextInt(9);
            for (int i = random.nextInt(120); i > 0; i--) {
                add(
                        random.nextInt(1 + random.nextInt(15)),
                        1 + random.nextInt(1 + random.nextInt(servers)),
                        random.nextInt(1000),
                        true);
            }
            assertThat(settle(servers)).isLessThanOrEqualTo(2 * regions.size());
            assertBalanced(servers);
        }
    }

    @Test
    void aTenthMoreServersAmongAThousandTakeTheirShareWithFewMoves() {
        for (int i = 0; i < 100_000; i++) {
            add(i / 1800, 1 + i % 900, 0, true);
        }
        assertThat(settle(1000)).isBetween(10_000, 12_000);
        assertBalanced(1000);
    }

    @Test
    void movesTheRegionThatEvensOutTheLoad() {
        add(1, 1, 10, true);
        Region hot = add(1, 1, 900, true);
        add(1, 1, 950, false);
        add(1, 2, 10, true);

        assertThat(new Balancer(servers(2), regions.values()).balance(PER_SERVER))
                .containsExactly(new Move(hot.id(), 2));
    }

    @Test
    void leavesRegionsThatMayNotMove() {
        add(1, 1, 0, false);
        add(1, 1, 0, false);

        assertThat(new Balancer(servers(2), regions.values()).balance(PER_SERVER))
                .isEmpty();
    }

    /** Returns the number of moves that it took. */
    private int settle(int servers) {
        int made = 0;
        while (true) {
            List<Move> moves = new Balancer(servers(servers), regions.values()).balance(PER_SERVER);
            if (moves.isEmpty()) {
                return made;
            }
            assertThat(moves).map(Move::region).doesNotHaveDuplicates();
            assertThat(moves.stream()
                            .collect(Collectors.groupingBy(Move::server))
                            .values())
                    .allMatch(toOne -> toOne.size() <= PER_SERVER);
            apply(moves);
            made += moves.size();
            assertThat(made).as("moves before it rests").isLessThan(10 * regions.size());
        }
    }

    private void assertBalanced(int servers) {
        assertEven(regions.values(), servers);
        regions.values().stream()
                .collect(Collectors.groupingBy(Region::table))
                .values()
                .forEach(table -> assertEven(table, servers));
    }

    private static void assertEven(Collection<Region> some, int servers) {
        int[] counts = new int[servers];
        some.forEach(region -> counts[(int) region.server() - 1]++);
        IntSummaryStatistics spread = IntStream.of(counts).summaryStatistics();
        assertThat(spread.getMax() - spread.getMin()).isLessThanOrEqualTo(1);
    }

    private Region add(long table, long server, double load, boolean movable) {
        Region region = new Region(regions.size(), table, server, load, movable);
        regions.put(region.id(), region);
        return region;
    }

    private void apply(List<Move> moves) {
        moves.forEach(move -> regions.compute(
                move.region(), (id, old) -> new Region(id, old.table(), move.server(), old.load(), true)));
    }

    private static List<Long> servers(int count) {
        return LongStream.rangeClosed(1, count).boxed().toList();
    }
}
