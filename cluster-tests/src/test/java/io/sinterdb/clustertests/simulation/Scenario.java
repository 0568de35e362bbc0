package io.sinterdb.clustertests.simulation;

import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.Role;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** A calm simulation in which only a script causes faults, moves and compactions. It starts with its table filled. */
final class Scenario extends Simulation {
    private static final Duration POLL = Duration.ofMillis(50);

    final Client client = workload.clients.get(0);
    final Client otherClient = workload.clients.get(1);

    Scenario(long seed, int... splitRows) {
        super(
                seed,
                scheduler -> Map.of(
                        "compaction.auto", "false",
                        "compaction.mode", "remote",
                        "balance.auto", "false",
                        "region.merge-after", "none",
                        "memtable.size", "1MiB"));
        scheduler.runUntil(
                "every server is ready", () -> cluster.living().stream().allMatch(Node::isReady));
        workload.createTable(splitRows);
        overwrite(1);
        operator.flush().await();
        overwrite(3);
    }

    /** Gives every {@code stride}th row a new value. */
    void overwrite(int stride) {
        await(Futures.all(IntStream.range(0, Workload.ROWS / stride)
                .mapToObj(i -> workload.put(otherClient, i * stride))
                .toList()));
    }

    <T> T await(CompletableFuture<T> step) {
        return scheduler.await("a step of the script ends", step);
    }

    RegionEntry regionOf(int row) {
        Catalog catalog = cluster.invariants.catalog();
        return catalog.regionAt(catalog.table(Workload.TABLE), Workload.startOf(row));
    }

    Manifest manifestOf(int row) {
        return cluster.invariants.manifest(regionOf(row).getId());
    }

    /** Waits until a server other than these serves the row. */
    Node ownerOf(int row, Node... notThese) {
        return poll(
                "row " + row + " is served",
                () -> cluster.invariants.owners().stream()
                        .filter(owner -> owner.region().getId() == regionOf(row).getId())
                        .map(Invariants.Owner::node)
                        .filter(node -> !List.of(notThese).contains(node))
                        .findAny());
    }

    Node regionServerOtherThan(Node... these) {
        return cluster.living(Role.ROLE_REGION_SERVER).stream()
                .filter(node -> !List.of(these).contains(node))
                .findFirst()
                .orElseThrow();
    }

    /** Waits until a coordinator other than these leads. */
    Node leader(Node... notThese) {
        return poll(
                "a coordinator leads",
                () -> cluster.leader()
                        .filter(node -> node.isReady() && !List.of(notThese).contains(node)));
    }

    void move(int row, Node to) {
        operator.move(row, to.member.getId()).await();
    }

    /** Loses all that passes between a server and ZooKeeper, until the returned action is run. */
    Runnable cutFromZooKeeper(Node node) {
        return cluster.wires.cutBetween(node.host, cluster.ensemble.host);
    }

    /** Waits until no object's name starts with {@code prefix}. */
    void awaitCollected(String prefix) {
        poll(prefix + " is collected", () -> Optional.of(stored(prefix)).filter(List::isEmpty));
    }

    List<String> stored(String prefix) {
        try {
            return cluster.storage.objects().list("").stream()
                    .map(ObjectStore.Listed::name)
                    .filter(name -> name.startsWith(prefix))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Brings back whoever has died, and checks every answer and that the cluster settles. */
    void finish() throws IOException {
        cluster.restartTheDead();
        settle();
    }

    private <T> T poll(String what, Supplier<Optional<T>> probe) {
        for (int left = 2000; left > 0; left--) {
            Optional<T> found = probe.get();
            if (found.isPresent()) {
                return found.get();
            }
            scheduler.runFor(POLL);
        }
        throw new AssertionError("gave up waiting until " + what);
    }
}
