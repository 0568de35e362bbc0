package io.sinterdb.clustertests.simulation;

import io.sinterdb.clustertests.simulation.SharedStorage.Access;
import io.sinterdb.common.storage.MemoryStorage.Operation;
import io.sinterdb.proto.internal.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Random faults, each of which ends by itself. A run draws on only some of the kinds, so that each gets its turn. */
final class Nemesis {
    private static final Duration SHORTEST = Duration.ofMillis(300);
    private static final Duration LONGEST = Duration.ofSeconds(20);

    /** Steps at which a fault is likely to find something half done. */
    private static final List<Predicate<Access>> MOMENTS = List.of(
            access -> true,
            Access::changesStorage,
            access -> access.commits("manifest"),
            access -> access.commits("catalog"),
            access -> access.operation() == Operation.APPEND,
            access -> access.operation() == Operation.SYNC,
            access -> access.operation() == Operation.FINISH,
            access -> access.operation() == Operation.DELETE,
            access -> access.name().startsWith("seal/"),
            access -> access.name().startsWith("log/") && access.operation() == Operation.READ,
            access -> access.name().startsWith("manifest/") && access.operation() == Operation.READ);

    private final SimulatedCluster cluster;
    private final Scheduler scheduler;
    private final List<Consumer<Node>> kinds = new ArrayList<>();
    private int faults;

    /** Power is cut only where writes are synced, as nothing else promises to survive that. */
    Nemesis(SimulatedCluster cluster, boolean mayCutPower) {
        this.cluster = cluster;
        this.scheduler = cluster.scheduler;
        Consumer<Node> crash = mayCutPower ? Node::cutPower : Node::kill;
        List<Consumer<Node>> all = List.of(
                node -> stop(node, Node::kill),
                node -> stop(node, crash),
                this::pause,
                this::isolate,
                this::cutFromZooKeeper,
                this::cutOneWay,
                this::breakStorage,
                node -> cluster.ensemble.expire(node.host),
                node -> node.drainAndStop().thenRun(() -> later(() -> cluster.restart(node))),
                node -> upsetEveryone(crash));
        while (kinds.isEmpty()) {
            all.stream().filter(kind -> scheduler.chance(0.5)).forEach(kinds::add);
        }
    }

    int faults() {
        return faults;
    }

    /** Sets how often, from now on, messages and storage calls go wrong by themselves. */
    void changeWeather() {
        cluster.misdirectionRate = 0.15;
        cluster.wires.lossRate = rate(0.03);
        cluster.wires.lateRate = rate(0.05);
        cluster.wires.repeatRate = rate(0.2);
        cluster.storage.errorRate = rate(0.02);
        cluster.storage.slowRate = rate(0.05);
    }

    /** Strikes a server now, or in the midst of a storage call that is soon to come. */
    void strike() {
        Consumer<Node> kind = scheduler.pick(kinds).andThen(node -> faults++);
        List<Node> living = cluster.living();
        if (scheduler.chance(0.5)) {
            Predicate<Access> moment = scheduler.pick(MOMENTS);
            cluster.storage.once(
                    access -> moment.test(access) && scheduler.chance(0.3),
                    access -> kind.accept(cluster.on(access.host())));
        } else if (!living.isEmpty()) {
            kind.accept(scheduler.pick(living));
        }
    }

    /** Starts no more faults. Those under way, and messages that are late, run their course. */
    void relent() {
        cluster.wires.lossRate = 0;
        cluster.wires.lateRate = 0;
        cluster.wires.repeatRate = 0;
        cluster.storage.heal();
    }

    private void stop(Node node, Consumer<Node> how) {
        how.accept(node);
        later(() -> cluster.restart(node));
    }

    private void pause(Node node) {
        note(node, "pauses");
        node.host.pause();
        later(() -> {
            note(node, "resumes");
            node.host.resume();
        });
    }

    /** Clients still reach the server, and it still reaches storage. */
    private void isolate(Node node) {
        cut(
                node,
                "is cut off from the other servers",
                cluster.wires.cut((from, to) ->
                        (from.equals(node.host) && !isClient(to)) || (to.equals(node.host) && !isClient(from))));
    }

    /** For the leader, this makes two of them. */
    private void cutFromZooKeeper(Node node) {
        Node victim = node.is(Role.ROLE_REGION_SERVER) ? node : cluster.leader().orElse(node);
        cut(victim, "is cut off from ZooKeeper", cluster.wires.cutBetween(victim.host, cluster.ensemble.host));
    }

    private void cutOneWay(Node node) {
        if (scheduler.chance(0.5)) {
            cut(node, "is not heard", cluster.wires.cut((from, to) -> from.equals(node.host)));
        } else {
            cut(node, "hears nothing", cluster.wires.cut((from, to) -> to.equals(node.host)));
        }
    }

    private void breakStorage(Node node) {
        boolean full = scheduler.chance(0.5);
        note(node, full ? "finds storage full" : "loses storage");
        later(cluster.storage.refuse(access ->
                access.host().equals(node.host) && (!full || access.operation().needsSpace())));
    }

    private void upsetEveryone(Consumer<Node> crash) {
        Host zooKeeper = cluster.ensemble.host;
        switch (scheduler.random.nextInt(3)) {
            case 0 -> cluster.living().forEach(node -> stop(node, crash));
            case 1 -> cluster.ensemble.wipe();
            default -> {
                scheduler.trace.note(zooKeeper.name, () -> "pauses");
                zooKeeper.pause();
                later(zooKeeper::resume);
            }
        }
    }

    private void cut(Node node, String what, Runnable mend) {
        note(node, what);
        later(() -> {
            note(node, "is connected again");
            mend.run();
        });
    }

    private void later(Runnable end) {
        scheduler.after(scheduler.between(SHORTEST, LONGEST), end);
    }

    private double rate(double most) {
        return scheduler.chance(0.5) ? 0 : most * scheduler.random.nextDouble();
    }

    private void note(Node node, String what) {
        scheduler.trace.note(node.host.name, () -> what);
    }

    private static boolean isClient(Host host) {
        return host.name.startsWith("client");
    }
}
