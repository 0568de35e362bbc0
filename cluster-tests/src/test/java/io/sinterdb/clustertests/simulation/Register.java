package io.sinterdb.clustertests.simulation;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The values that one writer has given a key, one after another. That order is the only possible one, so the key is
 * linearizable if every read finds a value that is no older than any acknowledged or read before it began.
 */
final class Register {
    private final Scheduler scheduler;
    private final String name;
    private final List<Optional<String>> values = new ArrayList<>(List.of(Optional.empty()));

    /** The index of the newest value that is known to have taken effect. */
    private int floor;

    Register(Scheduler scheduler, String name) {
        this.scheduler = scheduler;
        this.name = name;
    }

    Optional<String> lastWritten() {
        return values.get(values.size() - 1);
    }

    /** Returns what to run when the write is acknowledged. An empty value is a delete. */
    Runnable beginWrite(Optional<String> value) {
        int index = values.size();
        values.add(value);
        return () -> floor = index;
    }

    /** Returns what to give the value that the read finds. */
    Consumer<Optional<String>> beginRead() {
        int least = floor;
        return found -> {
            int above = values.subList(least, values.size()).indexOf(found);
            if (above < 0) {
                scheduler.fail(
                        "a stale read or a lost write: " + name + " was "
                                + values.get(least).orElse("absent") + ", and is then read as "
                                + found.orElse("absent"),
                        null);
            }
            floor = Math.max(floor, least + above);
        };
    }
}
