package io.sinterdb.clustertests.simulation;

import com.google.protobuf.Message;
import com.google.protobuf.TextFormat;
import io.grpc.MethodDescriptor;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

/** Two coordinators, three region servers and two compaction servers, and all that lies between them. */
final class SimulatedCluster implements AutoCloseable {
    private static final int MAX_NOTE_LENGTH = 200;
    private static final Duration RETRY_PAUSE = Duration.ofMillis(300);

    /** Small enough that a few hundred writes flush, merge and hand over many times. */
    private static final Settings BASE = Settings.of(Map.ofEntries(
            Map.entry("lease.duration", Ensemble.LEASE.toSeconds() + "s"),
            // Never full: the cache's choice of what to evict is random, and not from the seed.
            Map.entry("cache.size", "64MiB"),
            Map.entry("memtable.budget", "16MiB"),
            Map.entry("memtable.size", "4KiB"),
            Map.entry("block.size", "256B"),
            Map.entry("file.target-size", "1KiB"),
            Map.entry("handover.step-size", "256B"),
            Map.entry("compaction.slots", "2"),
            Map.entry("warmup.memory", "4MiB")));

    final Scheduler scheduler;
    final Wires wires;
    final Ensemble ensemble;
    final SharedStorage storage;
    final Settings settings;
    final Invariants invariants;

    /** Where an operator's requests come from. */
    final Host console;

    /** The newest process at each address. */
    private final Map<String, Node> nodes = new TreeMap<>();

    private final List<Consumer<Delivery>> observers = new ArrayList<>();
    private final List<Predicate<Delivery>> losses = new ArrayList<>();
    private int started;

    /** How often a request goes to any coordinator rather than the elected one. */
    double misdirectionRate;

    /** A request that is about to be handled. */
    record Delivery(Host from, Node to, MethodDescriptor<?, ?> method, Message request) {
        boolean calls(MethodDescriptor<?, ?> other) {
            return method.getFullMethodName().equals(other.getFullMethodName());
        }
    }

    SimulatedCluster(Scheduler scheduler, Map<String, String> settings) {
        this.scheduler = scheduler;
        this.settings = BASE.with(settings);
        this.wires = new Wires(scheduler);
        this.ensemble = new Ensemble(scheduler, wires);
        this.storage = new SharedStorage(scheduler);
        this.console = new Host(scheduler, "console");
        this.invariants = new Invariants(this);
        List.of("co1", "co2").forEach(address -> start(address, Role.ROLE_COORDINATOR));
        List.of("rs1", "rs2", "rs3").forEach(address -> start(address, Role.ROLE_REGION_SERVER));
        List.of("cs1", "cs2").forEach(address -> start(address, Role.ROLE_COMPACTION_SERVER));
    }

    Node at(String address) {
        return nodes.get(address);
    }

    List<Node> living() {
        return nodes.values().stream().filter(node -> node.host.isAlive()).toList();
    }

    List<Node> living(Role role) {
        return living().stream().filter(node -> node.is(role)).toList();
    }

    /** Returns the node that runs on a living host. */
    Node on(Host host) {
        return nodes.values().stream()
                .filter(node -> node.host.equals(host))
                .findAny()
                .orElseThrow();
    }

    /** Returns the coordinator that ZooKeeper has elected, which may not know it yet, or be dead. */
    Optional<Node> leader() {
        return ensemble.leader().map(member -> at(member.getAddress()));
    }

    /** Starts a new process at the node's address, if none lives there. */
    void restart(Node node) {
        if (!at(node.member.getAddress()).host.isAlive()) {
            start(node.member.getAddress(), node.member.getRole());
        }
    }

    void restartTheDead() {
        List.copyOf(nodes.values()).forEach(this::restart);
    }

    void observe(Consumer<Delivery> observer) {
        observers.add(observer);
    }

    /** Loses every request that matches, from now on. */
    void lose(Predicate<Delivery> requests) {
        losses.add(requests);
    }

    Network networkOf(Host caller) {
        return new Network() {
            @Override
            public <Q, R> CompletableFuture<R> call(
                    String address, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
                Node target = at(address);
                return wires.call(caller, target.host, timeout, () -> {
                    Delivery delivery = new Delivery(caller, target, method, (Message) request);
                    scheduler.trace.mix(delivery.request().getSerializedSize());
                    scheduler.trace.note(
                            target.host.name,
                            () -> method.getBareMethodName() + " from " + caller.name + ": "
                                    + show(delivery.request()));
                    observers.forEach(observer -> observer.accept(delivery));
                    boolean lost = !target.host.isAlive() || losses.stream().anyMatch(loss -> loss.test(delivery));
                    return lost ? new CompletableFuture<>() : target.handle(method, request);
                });
            }
        };
    }

    /** Asks the elected coordinator or, if misdirected, one that may only believe that it leads. */
    <Q, R> CompletableFuture<R> askCoordinator(
            Host caller, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
        String address = ensemble.leader()
                .filter(leader -> !scheduler.chance(misdirectionRate))
                .map(Member::getAddress)
                .orElseGet(() -> scheduler.pick(List.of("co1", "co2")));
        return networkOf(caller).call(address, method, request, timeout);
    }

    /** Repeats an operator's request until it is carried out or refused for good. */
    <Q, R> CompletableFuture<R> insist(MethodDescriptor<Q, R> method, Q request) {
        return askCoordinator(console, method, request, Duration.ofSeconds(10))
                .<CompletableFuture<R>>handle((reply, thrown) -> {
                    if (thrown == null) {
                        return CompletableFuture.completedFuture(reply);
                    }
                    ServiceException failure = ServiceException.of(thrown);
                    scheduler.trace.note(
                            console.name, () -> method.getBareMethodName() + " failed: " + failure.getMessage());
                    return failure.code() == Failure.Code.INVALID || failure.code() == Failure.Code.NOT_FOUND
                            ? CompletableFuture.failedFuture(failure)
                            : scheduler.sleep(RETRY_PAUSE).thenCompose(over -> insist(method, request));
                })
                .thenCompose(Function.identity());
    }

    @Override
    public void close() {
        scheduler.trace.close();
    }

    static String show(Message message) {
        String text = TextFormat.printer().emittingSingleLine(true).printToString(message);
        return text.length() > MAX_NOTE_LENGTH ? text.substring(0, MAX_NOTE_LENGTH) + "..." : text;
    }

    private void start(String address, Role role) {
        Node node = new Node(
                this,
                Member.newBuilder()
                        .setId(address + "-" + ++started)
                        .setAddress(address)
                        .setRole(role)
                        .setPool(role == Role.ROLE_COMPACTION_SERVER ? "default" : "")
                        .build());
        scheduler.trace.note(node.host.name, () -> "starts");
        nodes.put(address, node);
        node.start();
    }
}
