package io.sinterdb.clustertests.chaos;

import io.sinterdb.client.Condition;
import io.sinterdb.client.Mutation;
import io.sinterdb.client.Result;
import io.sinterdb.client.Scan;
import io.sinterdb.client.SinterException;
import io.sinterdb.client.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.BooleanSupplier;

/** One caller in one zone. It makes a random call at a time, and records it. Every value that it writes is unique. */
final class Worker {
    enum Operation {
        GET,
        GET_ALL,
        SCAN,
        PUT,
        PUT_ONCE,
        PUT_WITH_TTL,
        DELETE,
        DELETE_RANGE,
        COMPARE_AND_SET,
        INCREMENT,
        BATCH,
        ATOMIC
    }

    /** Expiry goes by the servers' wall clock, in whole milliseconds. */
    private static final long CLOCK_SLACK = Duration.ofMillis(100).toNanos();

    private static final Optional<String> ABSENT = Optional.empty();

    private final int id;
    private final int zone;
    private final Table table;
    private final History history;
    private final Random random;
    /** The last value seen in each key, so that conditions often hold. */
    private final Map<String, Optional<String>> lastSeen = new HashMap<>();

    private long written;

    Worker(int id, Table table, History history, Random random) {
        this.id = id;
        this.zone = id % KeySpace.ZONES;
        this.table = table;
        this.history = history;
        this.random = random;
    }

    /** Makes one call, and returns whether it succeeded. A third of all calls are gets. */
    boolean call() {
        Operation operation = random.nextInt(4) == 0 ? Operation.GET : pick(List.of(Operation.values()));
        try {
            perform(operation);
            history.count("call: " + operation);
            return true;
        } catch (SinterException e) {
            history.failed(operation.name(), e);
            return false;
        }
    }

    private void perform(Operation operation) {
        String key = register();
        switch (operation) {
            case GET -> get(random.nextInt(5) == 0 ? pick(KeySpace.counters(zone)) : key);
            case GET_ALL -> getAll(key, register(), pick(KeySpace.registers(random.nextInt(KeySpace.ZONES))));
            case SCAN -> scan();
            case PUT -> put(key);
            case PUT_ONCE -> put(KeySpace.writtenOnce(zone, fresh()));
            case PUT_WITH_TTL -> putWithTtl(key);
            case DELETE -> write(List.of(key), ABSENT, () -> table.delete(key));
            case DELETE_RANGE -> deleteRange();
            case COMPARE_AND_SET -> compareAndSet(key);
            case INCREMENT -> increment(pick(KeySpace.counters(zone)));
            case BATCH -> batch();
            case ATOMIC -> atomic(pick(KeySpace.groups(zone)));
        }
    }

    private void get(String key) {
        long start = history.now();
        saw(key, table.get(key), start);
    }

    private void getAll(String... keys) {
        long start = history.now();
        List<Optional<String>> values = table.getAll(keys);
        for (int i = 0; i < keys.length; i++) {
            saw(keys[i], values.get(i), start);
        }
    }

    private void scan() {
        String from = zone + "-";
        String to = random.nextInt(30) == 0 ? (zone + 1) + "." : zone + ".";
        Map<String, String> seen = Scans.read(
                table, Scan.all().from(from).to(to), random.nextBoolean(), KeySpace.REUSED.subSet(from, to), history);
        KeySpace.groups(zone).forEach(group -> lastSeen.put(group, Optional.ofNullable(seen.get(group + "a"))));
    }

    private void put(String key) {
        String value = fresh();
        write(List.of(key), Optional.of(value), () -> table.put(key, value));
    }

    private void putWithTtl(String key) {
        String value = fresh();
        Duration ttl = Duration.ofMillis(random.nextInt(200, 2_000));
        long earliest = history.now() + ttl.toNanos() - CLOCK_SLACK;
        long latest = Call.NEVER;
        try {
            write(List.of(key), Optional.of(value), () -> table.put(key, value, ttl));
            latest = history.now() + ttl.toNanos() + CLOCK_SLACK;
        } finally {
            history.record(key, new Call(new Effect.Expiry(value), earliest, latest));
        }
    }

    private void deleteRange() {
        List<String> registers = KeySpace.registers(zone);
        int from = random.nextInt(registers.size() - 4);
        int to = from + random.nextInt(1, 5);
        write(registers.subList(from, to), ABSENT, () -> table.deleteRange(registers.get(from), registers.get(to)));
    }

    private void compareAndSet(String key) {
        Optional<String> expected = lastSeen.getOrDefault(key, ABSENT);
        String value = fresh();
        swap(
                key,
                new Effect.Swap(expected, Optional.of(value)),
                () -> expected.isEmpty()
                        ? table.putIfAbsent(key, value)
                        : table.compareAndSet(key, expected.get(), value));
    }

    private void increment(String key) {
        long by = random.nextInt(1, 1_000);
        long start = history.now();
        try {
            done(key, new Effect.Increment(by, Optional.of(table.increment(key, by))), start);
        } catch (SinterException.OutcomeUnknown e) {
            inDoubt(key, new Effect.Increment(by, Optional.empty()), start);
            throw e;
        }
    }

    private void batch() {
        String value = fresh();
        List<String> keys = List.of(register(), register(), pick(KeySpace.counters(zone)));
        List<Effect> effects = List.of(
                new Effect.Write(ABSENT),
                new Effect.Write(Optional.of(value)),
                new Effect.Increment(1, Optional.empty()));
        long start = history.now();
        List<Result> results = table.batch(List.of(
                Mutation.delete(keys.get(0)), Mutation.put(keys.get(1), value), Mutation.increment(keys.get(2), 1)));
        for (int i = 0; i < keys.size(); i++) {
            Result result = results.get(i);
            if (result.applied()) {
                Optional<Long> count = result.counts().stream().findFirst();
                done(keys.get(i), count.isPresent() ? new Effect.Increment(1, count) : effects.get(i), start);
            } else if (!result.failure().orElseThrow().isOutcomeKnown()) {
                inDoubt(keys.get(i), effects.get(i), start);
            }
        }
        for (Result result : results) {
            if (result.failure().isPresent()) {
                throw result.failure().get();
            }
        }
    }

    private void atomic(String group) {
        Optional<String> value = random.nextInt(6) == 0 ? ABSENT : Optional.of(fresh());
        List<Mutation> mutations = new ArrayList<>();
        for (String member : KeySpace.MEMBERS) {
            mutations.add(
                    value.isEmpty() ? Mutation.delete(group + member) : Mutation.put(group + member, value.get()));
        }
        if (random.nextBoolean()) {
            write(List.of(group), value, () -> table.atomic(mutations));
        } else {
            Optional<String> expected = lastSeen.getOrDefault(group, ABSENT);
            String key = group + pick(KeySpace.MEMBERS);
            Condition condition = expected.isEmpty() ? Condition.absent(key) : Condition.valueIs(key, expected.get());
            swap(
                    group,
                    new Effect.Swap(expected, value),
                    () -> table.atomic(List.of(condition), mutations).applied());
        }
    }

    private void write(Collection<String> keys, Optional<String> value, Runnable call) {
        long start = history.now();
        try {
            call.run();
        } catch (SinterException.OutcomeUnknown e) {
            keys.forEach(key -> inDoubt(key, new Effect.Write(value), start));
            throw e;
        }
        for (String key : keys) {
            done(key, new Effect.Write(value), start);
            lastSeen.replace(key, value);
        }
    }

    private void swap(String key, Effect.Swap swap, BooleanSupplier call) {
        long start = history.now();
        try {
            boolean held = call.getAsBoolean();
            done(key, held ? swap : new Effect.Mismatch(swap.expected()), start);
            history.count(held ? "condition: held" : "condition: failed");
        } catch (SinterException.OutcomeUnknown e) {
            inDoubt(key, swap, start);
            throw e;
        }
    }

    private void saw(String key, Optional<String> value, long start) {
        done(key, new Effect.Read(value), start);
        lastSeen.put(key, value);
    }

    private void done(String key, Effect effect, long start) {
        history.record(key, new Call(effect, start, history.now()));
    }

    private void inDoubt(String key, Effect effect, long start) {
        history.record(key, new Call(effect, start, Call.NEVER));
    }

    private String register() {
        return pick(KeySpace.registers(zone));
    }

    private String fresh() {
        return "w" + id + "." + ++written;
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
