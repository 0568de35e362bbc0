package io.sinterdb.clustertests.harness;

import static org.awaitility.Awaitility.await;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.grpc.InsecureChannelCredentials;
import io.grpc.MethodDescriptor;
import io.sinterdb.client.SinterClient;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.security.Tls;
import io.sinterdb.common.server.Endpoints;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.transport.GrpcNetwork;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.ClusterStatus;
import io.sinterdb.proto.v1.ServerStatus;
import io.sinterdb.proto.v1.StatusRequest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import org.awaitility.core.ConditionFactory;

/** A test's cluster, with a real ZooKeeper and real sockets on loopback. */
public abstract class Cluster<N extends Node> implements AutoCloseable {
    /** Generous, for a loaded machine. Nothing waits this long unless something is wrong. */
    public static final Duration PATIENCE = Duration.ofMinutes(2);

    private final Path directory;
    private final Map<Role, Integer> counts;
    private final Settings settings;
    private final GrpcNetwork network;
    private final List<N> nodes = new CopyOnWriteArrayList<>();
    private SinterClient client;

    Cluster(ClusterBuilder<?> builder, Map<String, String> defaults) {
        directory = builder.directory;
        counts = builder.counts;
        int zooKeeperPort = new Endpoints(Settings.DEFAULTS).probe(List.of(0), "port");
        settings = Settings.of(defaults)
                .with(Map.of(
                        "zookeeper.connect",
                        "127.0.0.1:" + zooKeeperPort,
                        "zookeeper.dir",
                        directory.resolve("zookeeper").toString(),
                        "zookeeper.sync",
                        "false",
                        "zookeeper.start-timeout",
                        PATIENCE.toSeconds() + "s",
                        "coordinator.port",
                        "0",
                        "storage.uri",
                        storage().toString()))
                .with(builder.settings.given());
        network = new GrpcNetwork(
                Tls.of(settings).map(Tls::channelCredentials).orElseGet(InsecureChannelCredentials::create));
    }

    /** Awaits a condition for up to {@link #PATIENCE}. */
    public static ConditionFactory eventually() {
        return await().atMost(PATIENCE).pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(25));
    }

    /** Starts ZooKeeper again, on the same port. */
    public abstract void startZooKeeper();

    public abstract void killZooKeeper();

    abstract N launch(Role role, Map<String, String> overrides);

    public final Path directory() {
        return directory;
    }

    /** The shared storage, unless the test gave {@code storage.uri}. */
    public final Path storage() {
        return directory.resolve("storage");
    }

    /** What every server is given. */
    public final Settings settings() {
        return settings;
    }

    /** The live servers, coordinators first, as {@code --cluster} takes them. */
    public final String address() {
        return String.join(",", servers().stream().map(Node::address).toList());
    }

    /** A client that is closed with the cluster. After {@link #restart} there is a new one. */
    public final synchronized SinterClient client() {
        if (client == null) {
            client = clientBuilder().build();
        }
        return client;
    }

    /** For a client of the test's own, which it closes. */
    public final SinterClient.Builder clientBuilder() {
        return SinterClient.builder().seeds(address()).deadline(PATIENCE).connectTimeout(PATIENCE);
    }

    /** The servers that are alive. */
    public final List<N> servers() {
        return nodes.stream().filter(Node::isAlive).toList();
    }

    public final List<N> servers(Role role) {
        return servers().stream().filter(node -> node.role() == role).toList();
    }

    public final N server(String id) {
        return nodes.stream().filter(node -> node.id().equals(id)).findFirst().orElseThrow();
    }

    /** Waits until a live coordinator leads. */
    public final N leader() {
        Predicate<ServerStatus> leads =
                server -> server.getLeader() && server(server.getId()).isAlive();
        ClusterStatus status = awaitStatus(now -> now.getServersList().stream().anyMatch(leads));
        return server(status.getServersList().stream()
                .filter(leads)
                .findFirst()
                .orElseThrow()
                .getId());
    }

    /** Starts one more server, and waits until it is ready. */
    public final N add(Role role) {
        return add(role, Map.of());
    }

    public final N add(Role role, Map<String, String> overrides) {
        N node = begin(role, overrides);
        node.awaitReady();
        return node;
    }

    /** Starts one more server, and does not wait. */
    public final N begin(Role role, Map<String, String> overrides) {
        N node = launch(role, overrides);
        nodes.add(node);
        return node;
    }

    /** Calls any unary method, with the rights of a server. Throws what the call fails with. */
    public final <Q, R> R call(String address, MethodDescriptor<Q, R> method, Q request) {
        try {
            return network.call(address, method, request, PATIENCE).join();
        } catch (CompletionException e) {
            throw ServiceException.of(e);
        }
    }

    /** The cluster's status, as soon as a coordinator gives one. */
    public final ClusterStatus status() {
        return awaitStatus(status -> true);
    }

    public final ClusterStatus awaitStatus(Predicate<ClusterStatus> condition) {
        return eventually().until(this::askStatus, status -> status != null && condition.test(status));
    }

    /** Kills every server and ZooKeeper. */
    public final synchronized void killAll() {
        if (client != null) {
            client.close();
            client = null;
        }
        nodes.forEach(Node::kill);
        nodes.clear();
        killZooKeeper();
    }

    /** Kills everything, and starts as many servers as at first on the same data. */
    public final void restart() {
        killAll();
        startAll();
    }

    /** Deletes the data of a ZooKeeper that has been killed. */
    public final void wipeZooKeeper() {
        try {
            MoreFiles.deleteRecursively(directory.resolve("zookeeper"), RecursiveDeleteOption.ALLOW_INSECURE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public final void close() {
        killAll();
        network.close();
    }

    final int zooKeeperPort() {
        return settings.get(ClusterSettings.ZOOKEEPER).get(0).getPort();
    }

    final void startAll() {
        startZooKeeper();
        counts.forEach((role, count) -> {
            for (int i = 0; i < count; i++) {
                begin(role, Map.of());
            }
        });
        nodes.forEach(Node::awaitReady);
        if (!servers(Role.ROLE_COORDINATOR).isEmpty()) {
            List<String> ids = nodes.stream().map(Node::id).toList();
            awaitStatus(status -> status.getServersList().stream()
                    .map(ServerStatus::getId)
                    .toList()
                    .containsAll(ids));
        }
    }

    private ClusterStatus askStatus() {
        return servers(Role.ROLE_COORDINATOR).stream()
                .map(node -> network.call(
                                node.address(),
                                AdminGrpc.getStatusMethod(),
                                StatusRequest.getDefaultInstance(),
                                Duration.ofSeconds(10))
                        .exceptionally(failure -> null)
                        .join())
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    }
}
