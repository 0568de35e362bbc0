package io.sinterdb.coordinator.assignment;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Decides where regions belong. It is a pure function of its input, and an instance makes one plan.
 *
 * <p>A cluster is balanced when no two servers differ by more than one region, in any table and in total. Every move
 * brings it strictly nearer to that, so plans cannot flap. Load only chooses which region makes a move.
 */
public final class Balancer {
    private final List<Long> servers;
    private final Map<Long, Integer> indexes = new HashMap<>();

    /** As they were before the plan. Each table is counted once, before any of its regions moves. */
    private final NavigableMap<Long, List<Region>> byTable = new TreeMap<>();

    private final List<List<Region>> byServer = new ArrayList<>();
    private final double[] loads;
    private final int[] moveCounts;
    private final List<Move> moves = new ArrayList<>();

    /** A region, with its server and its requests a second. */
    public record Region(long id, long table, long server, double load, boolean movable) {}

    /** Gives a region to a server. */
    public record Move(long region, long server) {}

    /** Regions that are on none of {@code servers}, of which there must be one, count for nothing. */
    public Balancer(List<Long> servers, Collection<Region> regions) {
        this.servers = servers;
        this.loads = new double[servers.size()];
        this.moveCounts = new int[servers.size()];
        for (long server : servers) {
            indexes.put(server, byServer.size());
            byServer.add(new ArrayList<>());
        }
        for (Region region : regions) {
            if (indexes.containsKey(region.server())) {
                regionsOf(region.table()).add(region);
                add(region);
            }
        }
    }

    /** Finds a server for each of the regions. */
    public List<Move> place(Collection<Region> homeless) {
        Map<Long, List<Region>> groups =
                homeless.stream().collect(Collectors.groupingBy(Region::table, TreeMap::new, Collectors.toList()));
        groups.forEach((table, regions) -> {
            int[] counts = counts(table);
            Queue<Integer> emptiestFirst =
                    new PriorityQueue<>((a, b) -> compare(counts, a, b) != 0 ? compare(counts, a, b) : a - b);
            IntStream.range(0, counts.length).forEach(emptiestFirst::add);
            for (Region region : regions) {
                int target = emptiestFirst.remove();
                counts[target]++;
                give(region, target);
                emptiestFirst.add(target);
            }
        });
        return moves;
    }

    /** Plans moves that can run side by side, with no server in more than {@code perServer} of them. */
    public List<Move> balance(int perServer) {
        for (long table : List.copyOf(byTable.keySet())) {
            if (regionsOf(table).size() > 1) {
                spread(table, perServer);
            }
        }
        evenOutTotals(perServer);
        return moves;
    }

    private void spread(long table, int perServer) {
        int[] counts = counts(table);
        while (true) {
            int from = extreme(counts, 1);
            int to = extreme(counts, -1);
            if (counts[from] - counts[to] < 2 || !move(from, to, perServer, region -> region.table() == table)) {
                return;
            }
            counts[from]--;
            counts[to]++;
        }
    }

    /** Moves only regions of tables that the source has more of, which keeps every table as even as it was. */
    private void evenOutTotals(int perServer) {
        int[] alike = new int[servers.size()];
        while (true) {
            int from = extreme(alike, 1);
            int to = extreme(alike, -1);
            if (byServer.get(from).size() - byServer.get(to).size() < 2) {
                return;
            }
            Map<Long, Integer> surplus = new HashMap<>();
            byServer.get(from).forEach(region -> surplus.merge(region.table(), 1, Integer::sum));
            byServer.get(to).forEach(region -> surplus.merge(region.table(), -1, Integer::sum));
            if (!move(from, to, perServer, region -> surplus.getOrDefault(region.table(), 0) > 0)) {
                return;
            }
        }
    }

    /** Moves the candidate that best evens out the two servers' loads, if there is one and both have room. */
    private boolean move(int from, int to, int perServer, Predicate<Region> candidate) {
        double ideal = (loads[from] - loads[to]) / 2;
        Optional<Region> choice = byServer.get(from).stream()
                .filter(region -> region.movable() && candidate.test(region))
                .min(Comparator.comparingDouble(region -> Math.abs(region.load() - ideal)));
        if (choice.isEmpty() || moveCounts[from] >= perServer || moveCounts[to] >= perServer) {
            return false;
        }
        Region region = choice.get();
        byServer.get(from).remove(region);

        loads[from] -= region.load();
        moveCounts[from]++;
        give(region, to);
        return true;
    }

    private void give(Region region, int target) {
        add(new Region(region.id(), region.table(), servers.get(target), region.load(), false));
        moveCounts[target]++;
        moves.add(new Move(region.id(), servers.get(target)));
    }

    private void add(Region region) {
        byServer.get(indexOf(region)).add(region);
        loads[indexOf(region)] += region.load();
    }

    /** Returns the server with the most (sign 1) or the fewest (sign -1). */
    private int extreme(int[] counts, int sign) {
        int best = 0;
        for (int i = 1; i < counts.length; i++) {
            if (compare(counts, i, best) * sign > 0) {
                best = i;
            }
        }
        return best;
    }

    /** Orders two servers by {@code counts}, and then by their totals. */
    private int compare(int[] counts, int a, int b) {
        return counts[a] != counts[b]
                ? counts[a] - counts[b]
                : byServer.get(a).size() - byServer.get(b).size();
    }

    private int[] counts(long table) {
        int[] counts = new int[servers.size()];
        regionsOf(table).forEach(region -> counts[indexOf(region)]++);
        return counts;
    }

    private List<Region> regionsOf(long table) {
        return byTable.computeIfAbsent(table, unknown -> new ArrayList<>());
    }

    private int indexOf(Region region) {
        return requireNonNull(indexes.get(region.server()));
    }
}
