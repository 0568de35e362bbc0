package io.sinterdb.cli.local;

import com.google.common.net.HostAndPort;
import com.google.common.util.concurrent.Uninterruptibles;
import io.grpc.InsecureChannelCredentials;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.common.security.Security;
import io.sinterdb.common.security.Tls;
import io.sinterdb.common.server.Endpoints;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.StorageSettings;
import io.sinterdb.common.settings.ZooKeeperSettings;
import io.sinterdb.common.transport.GrpcNetwork;
import io.sinterdb.planner.Planners;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.ClusterStatus;
import io.sinterdb.proto.v1.StatusRequest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/** ZooKeeper, a coordinator and servers, as child processes on loopback. It restarts none that dies. */
public final class LocalCluster implements AutoCloseable {
    private static final Duration START_LIMIT = Duration.ofMinutes(3);
    private static final Duration RECOVERY_LIMIT = Duration.ofSeconds(30);
    private static final List<Setting<?>> CHOSEN_HERE = List.of(
            ClusterSettings.PORT,
            ClusterSettings.COORDINATOR_PORT,
            ClusterSettings.HTTP_PORT,
            ClusterSettings.ADVERTISE_PORT,
            ClusterSettings.ZOOKEEPER,
            ZooKeeperSettings.DIRECTORY,
            ZooKeeperSettings.ENSEMBLE);

    private final ClusterDirectory directory;
    private final List<ChildServer> children = new CopyOnWriteArrayList<>();

    private LocalCluster(ClusterDirectory directory) {
        this.directory = directory;
    }

    /**
     * Returns once requests succeed.
     *
     * @param port the coordinator's, or 0 for a free one
     */
    public static LocalCluster start(Path directory, int port, int regionServers, int compactionServers, Settings given)
            throws IOException {
        check(given);
        LocalCluster cluster = new LocalCluster(ClusterDirectory.lock(directory));
        try {
            Settings settings = cluster.configure(given, port);
            cluster.launchAll(settings, port, regionServers, compactionServers);
            cluster.awaitService(settings, regionServers > 0);
            return cluster;
        } catch (IOException | RuntimeException e) {
            cluster.close();
            throw e;
        }
    }

    /** HOST:PORT of the coordinator's gRPC port. */
    public String address() {
        return coordinator().started().join().address();
    }

    public String httpAddress() {
        return coordinator().started().join().httpAddress();
    }

    /** The file with which another server joins. */
    public Path configuration() {
        return directory.configuration();
    }

    public List<ChildServer> children() {
        return List.copyOf(children);
    }

    /** Stops every server. None drains, since there would be nobody to take its work. */
    @Override
    public synchronized void close() {
        // ZooKeeper goes last, or the others would wait to take their leave of it.
        ChildServer.stopAll(children.stream().skip(1).toList());
        ChildServer.stopAll(children.stream().limit(1).toList());
        try {
            directory.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private ChildServer coordinator() {
        return children.get(1);
    }

    /** Finds what the servers would refuse before any of them starts. */
    private static void check(Settings given) {
        for (Setting<?> setting : CHOSEN_HERE) {
            if (given.isGiven(setting)) {
                throw new SettingException("a local cluster chooses " + setting.name()
                        + " itself; use --port and --dir, or start each role by hand");
            }
        }
        Planners.of(given);
        Security.of(given, new Endpoints(given).listening());
    }

    private Settings configure(Settings given, int port) throws IOException {
        Endpoints endpoints = new Endpoints(given);
        Optional<Integer> lastPort = directory.lastZooKeeperPort();
        if (port != 0) {
            // The servers of a parent that was killed take a moment to follow it.
            awaitFree(endpoints, port, Duration.ofSeconds(lastPort.isPresent() ? 4 : 0));
        }
        List<Integer> choices = new ArrayList<>(List.of(0));
        lastPort.filter(last -> last != port && last != port + 1).ifPresent(last -> choices.add(0, last));
        String host = endpoints.listening().isAnyLocalAddress() ? "127.0.0.1" : given.get(ClusterSettings.BIND_HOST);
        HostAndPort zooKeeper = HostAndPort.fromParts(host, endpoints.probe(choices, "--port"));
        Settings settings = given.with(ClusterSettings.ZOOKEEPER, zooKeeper.toString())
                .with(ZooKeeperSettings.DIRECTORY, directory.zooKeeper().toString())
                .with(ZooKeeperSettings.SYNC, "false")
                .with(ClusterSettings.COORDINATOR_PORT, port == 0 ? "0" : port + ",0");
        if (!settings.isGiven(StorageSettings.URI)) {
            settings = settings.with(StorageSettings.URI, directory.storage().toString());
        }
        directory.write(settings);
        directory.clearZooKeeper();
        return settings;
    }

    private static void awaitFree(Endpoints endpoints, int port, Duration patience) {
        long deadline = System.nanoTime() + patience.toNanos();
        while (true) {
            try {
                endpoints.probe(List.of(port), "--port");
                endpoints.probe(List.of(port + 1), "--port (the dashboard takes the port after it)");
                return;
            } catch (SettingException busy) {
                if (System.nanoTime() - deadline >= 0) {
                    throw busy;
                }
                Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(100));
            }
        }
    }

    private void launchAll(Settings settings, int port, int regionServers, int compactionServers) throws IOException {
        launch(
                "zookeeper",
                "zookeeper",
                ChildJvm.light(256),
                settings.get(ClusterSettings.ZOOKEEPER).get(0).getPort());
        launch("coordinator", "coordinator", ChildJvm.light(1024), port);
        for (int i = 1; i <= regionServers; i++) {
            launch("region-server", "region-server-" + i, ChildJvm.ofRegionServer(settings, regionServers), 0);
        }
        for (int i = 1; i <= compactionServers; i++) {
            launch("compaction-server", "compaction-server-" + i, ChildJvm.ofCompactionServer(compactionServers), 0);
        }
    }

    private void launch(String role, String name, List<String> java, int port) throws IOException {
        List<String> arguments = List.of(role, "--config", configuration().toString(), "--set", "port=" + port);
        children.add(new ChildServer(name, java, arguments, directory.logOf(name)));
    }

    private void awaitService(Settings settings, boolean hasRegionServers) {
        long start = System.nanoTime();
        while (!children.stream().allMatch(child -> child.ready().isDone())) {
            pause(start);
        }
        long up = System.nanoTime();
        try (GrpcNetwork network = new GrpcNetwork(
                Tls.of(settings).map(Tls::channelCredentials).orElseGet(InsecureChannelCredentials::create))) {
            // A region that cannot open must not keep the operator from the cluster that can repair it.
            while (status(network)
                    .filter(status -> status.getServersCount() >= children.size() - 1)
                    .filter(status -> !hasRegionServers || isSettled(status) || isOver(up, RECOVERY_LIMIT))
                    .isEmpty()) {
                pause(start);
            }
        }
    }

    private Optional<ClusterStatus> status(GrpcNetwork network) {
        return network.call(
                        address(),
                        AdminGrpc.getStatusMethod(),
                        StatusRequest.getDefaultInstance(),
                        Duration.ofSeconds(10))
                .handle((status, failure) -> Optional.ofNullable(status))
                .join();
    }

    private static boolean isSettled(ClusterStatus status) {
        return status.getRegionsList().stream()
                .allMatch(region ->
                        !region.getServer().isEmpty() || !region.getProblem().isEmpty());
    }

    /** Waits a moment, unless there is no more hope. */
    private void pause(long start) {
        for (ChildServer child : children) {
            if (child.ready().isCompletedExceptionally()) {
                child.ready().join();
            }
            if (child.ready().isDone() && !child.process().isAlive()) {
                throw CommandException.failed(child.name() + " ended while the cluster started; see " + child.log());
            }
        }
        if (isOver(start, START_LIMIT)) {
            throw CommandException.failed(
                    "the cluster did not become ready; see " + coordinator().log());
        }
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(50));
    }

    private static boolean isOver(long start, Duration limit) {
        return System.nanoTime() - start > limit.toNanos();
    }
}
