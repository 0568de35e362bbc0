package io.sinterdb.clustertests.model;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.Condition;
import io.sinterdb.client.Entry;
import io.sinterdb.client.Mutation;
import io.sinterdb.client.Result;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Seeded random work on one table, with every answer checked against a sorted map. */
final class Workload {
    private static final int GROUPS = 120;
    private static final int GROUP_KEYS = 8;

    private record Stored(String value, long expiry) {}

    private final Random random;
    private final Table table;
    private final AtomicLong nowMillis;
    private final NavigableMap<String, Stored> model = new TreeMap<>();

    /** The table's groups must end at a slash, and its servers' wall clocks must read {@code nowMillis}. */
    Workload(Random random, Table table, AtomicLong nowMillis) {
        this.random = random;
        this.table = table;
        this.nowMillis = nowMillis;
    }

    String anyGroup() {
        return String.format("%03d/", random.nextInt(GROUPS));
    }

    /** Returns a check that another table holds what this one holds now, less what has expired by then. */
    Consumer<Table> remember() {
        NavigableMap<String, Stored> then = new TreeMap<>(model);
        return other -> assertThat(read(other, Scan.all())).isEqualTo(live(then).toList());
    }

    /** Opens a scan and reads its first entry, which fixes its snapshot. The check reads the rest. */
    Runnable holdScan(String group) {
        List<Map.Entry<String, String>> expected =
                live(model.subMap(group, true, group + "~", false)).toList();
        Scanner scanner = table.scan(Scan.prefix(group));
        Iterator<Entry> entries = scanner.iterator();
        assertThat(entries.hasNext()).isEqualTo(!expected.isEmpty());
        return () -> {
            try (scanner) {
                assertThat(entries).toIterable().map(Workload::text).isEqualTo(expected);
            }
        };
    }

    void round() {
        writeBatch();
        writeGroup();
        writeOne();
        read();
        nowMillis.addAndGet(Duration.ofMinutes(random.nextInt(20)).toMillis());
    }

    private void writeBatch() {
        List<Mutation> batch = new ArrayList<>();
        for (int i = 0; i < 40; i++) {
            batch.add(mutate(anyKey(anyGroup())));
        }
        assertThat(table.batch(batch)).allMatch(Result::applied);
    }

    private void writeGroup() {
        String group = anyGroup();
        String guard = anyKey(group);
        boolean holds = random.nextBoolean();
        String present = valueOf(guard);
        Condition condition = (present == null) == holds
                ? Condition.absent(guard)
                : Condition.valueIs(guard, holds ? present : "another");
        List<Mutation> mutations = IntStream.range(0, 3)
                .mapToObj(i -> holds ? mutate(anyKey(group)) : Mutation.put(anyKey(group), "never"))
                .toList();
        assertThat(table.atomic(List.of(condition), mutations).applied()).isEqualTo(holds);
    }

    private void writeOne() {
        String key = anyKey(anyGroup());
        String present = valueOf(key);
        switch (random.nextInt(6)) {
            case 0 -> {
                String end = String.format(
                        "%03d/%d",
                        Integer.parseInt(key.substring(0, 3)) + 1 + random.nextInt(8), random.nextInt(GROUP_KEYS));
                table.deleteRange(key, end);
                model.subMap(key, end).clear();
            }
            case 1 -> {
                assertThat(table.putIfAbsent(key, "first")).isEqualTo(present == null);
                if (present == null) {
                    store(key, "first");
                }
            }
            case 2 -> {
                assertThat(table.compareAndSet(key, present == null ? "" : present, "swapped"))
                        .isEqualTo(present != null);
                if (present != null) {
                    store(key, "swapped");
                }
            }
            default -> {
                String counter = anyGroup() + "count";
                long count = Long.parseLong(Objects.requireNonNullElse(valueOf(counter), "0")) + 3;
                assertThat(table.increment(counter, 3)).isEqualTo(count);
                store(counter, Long.toString(count));
            }
        }
    }

    private void read() {
        String[] keys = IntStream.range(0, 30).mapToObj(i -> anyKey(anyGroup())).toArray(String[]::new);
        assertThat(table.getAll(keys))
                .as(Arrays.toString(keys))
                .isEqualTo(Stream.of(keys)
                        .map(key -> Optional.ofNullable(valueOf(key)))
                        .toList());

        String from = Collections.min(List.of(keys[0], keys[1]));
        String to = Collections.max(List.of(keys[0], keys[1]));
        int limit = 1 + random.nextInt(200);
        NavigableMap<String, Stored> part = model.subMap(from, true, to, false);
        Scan scan = Scan.all().from(from).to(to).limit(limit);
        assertThat(read(table, scan)).isEqualTo(live(part).limit(limit).toList());
        assertThat(read(table, scan.reverse().keysOnly()))
                .isEqualTo(live(part.descendingMap())
                        .limit(limit)
                        .map(entry -> Map.entry(entry.getKey(), ""))
                        .toList());
    }

    /** Applies a random mutation to the model, and returns it. */
    private Mutation mutate(String key) {
        int choice = random.nextInt(10);
        String value = choice == 9 ? "" : Long.toString(random.nextLong(), 36).repeat(1 + random.nextInt(4));
        if (choice < 2) {
            model.remove(key);
            return Mutation.delete(key);
        }
        if (choice < 4) {
            Duration ttl = Duration.ofMinutes(1 + random.nextInt(120));
            model.put(key, new Stored(value, nowMillis.get() + ttl.toMillis()));
            return Mutation.put(key, value).withTtl(ttl);
        }
        store(key, value);
        return Mutation.put(key, value);
    }

    private void store(String key, String value) {
        model.put(key, new Stored(value, Long.MAX_VALUE));
    }

    private String anyKey(String group) {
        return group + random.nextInt(GROUP_KEYS);
    }

    private String valueOf(String key) {
        return live(model.subMap(key, true, key, true))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(null);
    }

    private Stream<Map.Entry<String, String>> live(Map<String, Stored> entries) {
        return entries.entrySet().stream()
                .filter(entry -> entry.getValue().expiry() > nowMillis.get())
                .map(entry -> Map.entry(entry.getKey(), entry.getValue().value()));
    }

    private static List<Map.Entry<String, String>> read(Table table, Scan scan) {
        try (Scanner scanner = table.scan(scan)) {
            return scanner.stream().map(Workload::text).toList();
        }
    }

    private static Map.Entry<String, String> text(Entry entry) {
        return Map.entry(entry.keyText(), entry.valueText());
    }
}
