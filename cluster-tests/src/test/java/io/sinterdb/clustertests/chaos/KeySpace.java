package io.sinterdb.clustertests.chaos;

import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * The keys of a run. They lie in zones with workers of their own, so that one stuck region does not idle the rest.
 *
 * <pre>
 * 3-c1      a counter
 * 3-g1/a    one of three members of an atomic group, which always hold one value; the history knows them as 3-g1/
 * 3-r07     a register, for every other operation
 * 3~VALUE   written once, so that no later write can hide its loss
 * </pre>
 */
final class KeySpace {
    static final String TABLE = "chaos";
    static final int ZONES = 6;
    static final List<String> MEMBERS = List.of("a", "b", "c");
    static final Map<String, String> GROUPING = Map.of("group.delimiter", "/");

    /** Every counter, group and register. */
    static final NavigableSet<String> REUSED = new TreeSet<>(IntStream.range(0, ZONES)
            .boxed()
            .flatMap(zone -> List.of(counters(zone), groups(zone), registers(zone)).stream()
                    .flatMap(List::stream))
            .toList());

    private KeySpace() {}

    static List<String> counters(int zone) {
        return List.of(zone + "-c0", zone + "-c1");
    }

    static List<String> groups(int zone) {
        return List.of(zone + "-g0/", zone + "-g1/");
    }

    static List<String> registers(int zone) {
        return IntStream.range(10, 26).mapToObj(i -> zone + "-r" + i).toList();
    }

    static String writtenOnce(int zone, String value) {
        return zone + "~" + value;
    }

    static boolean isCounter(String key) {
        return key.contains("-c");
    }

    static boolean isGroup(String key) {
        return key.endsWith("/");
    }
}
