package io.sinterdb.clustertests.simulation;

import static com.google.protobuf.ByteString.copyFromUtf8;

import com.google.common.collect.Comparators;
import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.Condition;
import io.sinterdb.proto.v1.CreateTableRequest;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.proto.v1.Pair;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;

/**
 * Every kind of request, each checked as it returns. The table has 48 rows. A row is a {@link Register} of two keys
 * in one atomic group, which always change together, and every twelfth row is followed by a {@link Counter}.
 */
final class Workload {
    static final String TABLE = "t";
    static final int ROWS = 48;

    /** Each worker alone writes this many neighbouring rows, and their counter lies after the last. */
    private static final int ROWS_PER_WORKER = 12;

    private static final int WORKERS = ROWS / ROWS_PER_WORKER;
    private static final List<String> COLUMNS = List.of("/a", "/b");
    private static final Duration LEAST_THOUGHT = Duration.ofMillis(2);

    /** Two workers share each client, so that a client has several writes under way. */
    final List<Client> clients;

    private final SimulatedCluster cluster;
    private final Scheduler scheduler;
    private final List<Register> registers;
    private final List<Counter> counters;
    private final List<CompletableFuture<Void>> workers = new ArrayList<>();
    private Duration mostThought;
    private boolean running;
    private int valuesWritten;
    private int requests;

    Workload(SimulatedCluster cluster) {
        this.cluster = cluster;
        this.scheduler = cluster.scheduler;
        this.clients = List.of(new Client(cluster, "client1", TABLE), new Client(cluster, "client2", TABLE));
        this.registers = IntStream.range(0, ROWS)
                .mapToObj(row -> new Register(scheduler, keyOf(row)))
                .toList();
        this.counters = IntStream.range(0, WORKERS)
                .mapToObj(i -> new Counter(scheduler, counterKey(i)))
                .toList();
    }

    /** Returns the start of a row, at which a region may start. */
    static ByteString startOf(int row) {
        return copyFromUtf8(keyOf(row) + "/");
    }

    void createTable(int... splitRows) {
        CreateTableRequest.Builder request = CreateTableRequest.newBuilder()
                .setTable(TABLE)
                .setRequestId("create")
                .putSettings("group.delimiter", "/");
        IntStream.of(splitRows).forEach(row -> request.addSplits(startOf(row)));
        scheduler.await("the table is created", cluster.insist(AdminGrpc.getCreateTableMethod(), request.build()));
    }

    /** Returns the number of random requests that have been answered and checked. */
    int requests() {
        return requests;
    }

    /** Starts workers that pause before each request, mostly for far less than {@code mostThought}. */
    void start(Duration mostThought) {
        this.mostThought = mostThought;
        running = true;
        for (int worker = 0; worker < WORKERS; worker++) {
            CompletableFuture<Void> stopped = new CompletableFuture<>();
            workers.add(stopped);
            work(worker, stopped);
        }
    }

    /** Waits for the requests that are under way. */
    void stop() {
        running = false;
        scheduler.await("every request is answered", Futures.all(workers));
    }

    /** Reads everything back, by each way of reading. */
    void checkAll() {
        Client client = clients.get(0);
        List<CompletableFuture<?>> reads = new ArrayList<>();
        reads.add(scan(client, 0, ROWS, false));
        reads.add(scan(client, 0, ROWS, true));
        IntStream.range(0, ROWS).forEach(row -> reads.add(get(client, row)));
        IntStream.range(0, WORKERS).forEach(counter -> reads.add(count(client, counter)));
        scheduler.await("everything is read", Futures.all(reads));
    }

    CompletableFuture<Void> put(Client client, int row) {
        return write(client, row, Optional.of("v" + ++valuesWritten + ".".repeat(scheduler.random.nextInt(60))));
    }

    CompletableFuture<Void> get(Client client, int row) {
        return client.get(keyOf(row) + scheduler.pick(COLUMNS))
                .thenAccept(registers.get(row).beginRead());
    }

    CompletableFuture<Long> increment(Client client, int counter) {
        LongConsumer check = counters.get(counter).beginIncrement();
        Mutation.Builder addOne = Mutation.newBuilder()
                .setKey(copyFromUtf8(counterKey(counter)))
                .setIncrement(Mutation.Increment.newBuilder().setBy(1));
        return client.write(Write.newBuilder().addMutations(addOne)).thenApply(result -> {
            check.accept(result.getCounts(0));
            return result.getCounts(0);
        });
    }

    private void work(int worker, CompletableFuture<Void> stopped) {
        Client client = clients.get(worker % clients.size());
        client.host
                .sleep(scheduler.between(LEAST_THOUGHT, mostThought))
                .thenCompose(over -> randomRequest(client, worker))
                .whenComplete((done, failure) -> {
                    requests++;
                    if (failure != null) {
                        scheduler.fail("a request failed with " + failure, failure);
                    } else if (running) {
                        work(worker, stopped);
                    } else {
                        stopped.complete(null);
                    }
                });
    }

    private CompletableFuture<?> randomRequest(Client client, int worker) {
        int ownRow = worker * ROWS_PER_WORKER + scheduler.random.nextInt(ROWS_PER_WORKER);
        int anyRow = scheduler.random.nextInt(ROWS);
        return switch (scheduler.random.nextInt(20)) {
            case 0, 1, 2, 3, 4, 5, 6 -> put(client, ownRow);
            case 7 -> write(client, ownRow, Optional.empty());
            case 8 -> deleteRows(client, ownRow, Math.min(ownRow + 3, (worker + 1) * ROWS_PER_WORKER));
            case 9, 10, 11 -> increment(client, anyRow / ROWS_PER_WORKER);
            case 12 -> count(client, anyRow / ROWS_PER_WORKER);
            case 13, 14 -> scan(client, anyRow, Math.min(ROWS, anyRow + 10), scheduler.chance(0.5));
            default -> get(client, anyRow);
        };
    }

    /** Half are conditional on the last value, which fails if a retry is applied a second time. */
    private CompletableFuture<Void> write(Client client, int row, Optional<String> value) {
        Write.Builder write = Write.newBuilder();
        for (String column : COLUMNS) {
            Mutation.Builder mutation = write.addMutationsBuilder().setKey(copyFromUtf8(keyOf(row) + column));
            value.ifPresentOrElse(
                    text -> mutation.getPutBuilder().setValue(copyFromUtf8(text)), mutation::getDeleteBuilder);
        }
        if (scheduler.chance(0.5)) {
            Condition.Builder condition =
                    write.addConditionsBuilder().setKey(write.getMutations(0).getKey());
            registers.get(row).lastWritten().ifPresent(last -> condition.setValue(copyFromUtf8(last)));
        }
        Runnable acknowledged = registers.get(row).beginWrite(value);
        return client.write(write).thenAccept(result -> {
            if (result.getConditionFailed()) {
                scheduler.fail("a lost or repeated write: " + keyOf(row) + " does not hold its last value", null);
            }
            acknowledged.run();
        });
    }

    private CompletableFuture<Void> deleteRows(Client client, int from, int to) {
        List<Runnable> acknowledged = registers.subList(from, to).stream()
                .map(register -> register.beginWrite(Optional.empty()))
                .toList();
        Mutation.Builder delete = Mutation.newBuilder()
                .setKey(startOf(from))
                .setDeleteRange(Mutation.DeleteRange.newBuilder().setEnd(endOf(to - 1)));
        return client.write(Write.newBuilder().addMutations(delete)).thenRun(() -> acknowledged.forEach(Runnable::run));
    }

    private CompletableFuture<Void> count(Client client, int counter) {
        LongConsumer check = counters.get(counter).beginRead();
        return client.get(counterKey(counter)).thenAccept(value -> check.accept(Long.parseLong(value.orElse("0"))));
    }

    private CompletableFuture<Void> scan(Client client, int from, int to, boolean reverse) {
        List<Consumer<Optional<String>>> checks =
                registers.subList(from, to).stream().map(Register::beginRead).toList();
        KeyRange range = new KeyRange(startOf(from).toByteArray(), endOf(to - 1).toByteArray());
        Comparator<Pair> ascending = Comparator.comparing(Pair::getKey, ByteString.unsignedLexicographicalComparator());
        return client.scan(range, reverse).thenAccept(pairs -> {
            if (!Comparators.isInStrictOrder(pairs, reverse ? ascending.reversed() : ascending)) {
                scheduler.fail("a scan of " + range + " repeats keys or is out of order", null);
            }
            Map<String, String> found = new HashMap<>();
            pairs.forEach(pair ->
                    found.put(pair.getKey().toStringUtf8(), pair.getValue().toStringUtf8()));
            for (int row = from; row < to; row++) {
                Optional<String> first = Optional.ofNullable(found.get(keyOf(row) + COLUMNS.get(0)));
                if (!first.equals(Optional.ofNullable(found.get(keyOf(row) + COLUMNS.get(1))))) {
                    scheduler.fail("a scan shows part of an atomic batch in " + keyOf(row), null);
                }
                checks.get(row - from).accept(first);
            }
        });
    }

    private static String keyOf(int row) {
        return (row < 10 ? "r0" : "r") + row;
    }

    private static ByteString endOf(int row) {
        return copyFromUtf8(keyOf(row) + "0");
    }

    private static String counterKey(int counter) {
        return keyOf((counter + 1) * ROWS_PER_WORKER - 1) + "n";
    }
}
