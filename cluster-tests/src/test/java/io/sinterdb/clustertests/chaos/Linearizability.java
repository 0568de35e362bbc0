package io.sinterdb.clustertests.chaos;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Decides whether the calls on one key, which starts absent, can be put in an order that respects real time and
 * explains every answer. Linearizability is local, so a history has it if each key's part does.
 *
 * <p>The check moves through the calls by their ends, and keeps every way in which things may stand. A call is put in
 * order only when its end forces that, or to make way for one whose end does.
 */
final class Linearizability {
    /** The key's value, and the open calls that have already taken effect, by their index. */
    private record State(Optional<String> value, Set<Integer> applied) {}

    /** A state, and the calls in doubt that it took to reach it. */
    private record Way(State state, Set<Integer> spent) {}

    private final List<Call> calls;
    private final List<Integer> open = new ArrayList<>();
    private List<Way> ways = List.of(new Way(new State(Optional.empty(), Set.of()), Set.of()));

    private Linearizability(List<Call> calls) {
        this.calls =
                calls.stream().sorted(Comparator.comparingLong(Call::start)).toList();
    }

    /** Describes the first call that no order explains, or returns nothing if the history is linearizable. */
    static Optional<String> violation(List<Call> calls) {
        return new Linearizability(calls).check();
    }

    private Optional<String> check() {
        List<Integer> byEnd = IntStream.range(0, calls.size())
                .boxed()
                .filter(index -> !calls.get(index).isInDoubt())
                .sorted(Comparator.comparingLong(index -> calls.get(index).end()))
                .toList();
        int started = 0;
        for (Integer ending : byEnd) {
            while (started < calls.size()
                    && calls.get(started).start() <= calls.get(ending).end()) {
                open.add(started++);
            }
            List<Way> next = waysPast(ending);
            if (next.isEmpty()) {
                return Optional.of(describe(ending, started));
            }
            ways = next;
            open.remove(ending);
        }
        return Optional.empty();
    }

    private List<Way> waysPast(int ending) {
        Frontier seen = new Frontier();
        Frontier past = new Frontier();
        Queue<Way> queue = new ArrayDeque<>(ways);
        for (Way way = queue.poll(); way != null; way = queue.poll()) {
            State state = way.state();
            if (state.applied().contains(ending)) {
                Set<Integer> others = new HashSet<>(state.applied());
                others.remove(ending);
                past.add(new Way(new State(state.value(), others), way.spent()));
            } else if (seen.add(way)) {
                queue.addAll(steps(way));
            }
        }
        return past.ways();
    }

    private List<Way> steps(Way way) {
        List<Way> steps = new ArrayList<>();
        Optional<String> value = way.state().value();
        Set<Integer> applied = way.state().applied();
        for (int index : open) {
            Call call = calls.get(index);
            if (applied.contains(index)
                    || way.spent().contains(index)
                    || !call.effect().fits(value)) {
                continue;
            }
            Optional<String> after = call.effect().apply(value);
            Way step = call.isInDoubt()
                    ? new Way(new State(after, applied), with(way.spent(), index))
                    : new Way(new State(after, with(applied, index)), way.spent());
            // What only looks, and fits now, loses nothing by going first.
            if (!call.isInDoubt()
                    && (call.effect() instanceof Effect.Read || call.effect() instanceof Effect.Mismatch)) {
                return List.of(step);
            }
            steps.add(step);
        }
        return steps;
    }

    private String describe(int ending, int started) {
        Set<Optional<String>> values =
                ways.stream().map(way -> way.state().value()).collect(Collectors.toSet());
        String context = IntStream.range(0, started)
                .filter(index -> open.contains(index) || index >= ending - 12)
                .mapToObj(index -> (index == ending ? "  > " : "    ") + calls.get(index))
                .collect(Collectors.joining("\n"));
        return "no order explains the marked call; the key held one of " + values + "\n" + context;
    }

    private static Set<Integer> with(Set<Integer> indexes, int index) {
        Set<Integer> more = new HashSet<>(indexes);
        more.add(index);
        return more;
    }

    /** Of two ways to one state, keeps the one that spent only some of what the other did: it can do all the same. */
    private static final class Frontier {
        private final Map<State, List<Way>> byState = new HashMap<>();

        boolean add(Way way) {
            List<Way> rivals = byState.computeIfAbsent(way.state(), state -> new ArrayList<>());
            if (rivals.stream().anyMatch(rival -> way.spent().containsAll(rival.spent()))) {
                return false;
            }
            rivals.removeIf(rival -> rival.spent().containsAll(way.spent()));
            return rivals.add(way);
        }

        List<Way> ways() {
            return byState.values().stream().flatMap(List::stream).toList();
        }
    }
}
