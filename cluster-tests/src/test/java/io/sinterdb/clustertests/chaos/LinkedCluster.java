package io.sinterdb.clustertests.chaos;

import com.google.common.collect.Lists;
import com.google.common.net.HostAndPort;
import io.sinterdb.clustertests.harness.ProcessCluster;
import io.sinterdb.clustertests.harness.ProcessCluster.Child;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.storage.ForeignServer;
import io.sinterdb.proto.internal.Role;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionException;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Real processes, each of which is called through one {@link Link} and reaches ZooKeeper through another. Storage is
 * never cut off: a server that has lost everything else and can still write is the dangerous one.
 */
final class LinkedCluster implements AutoCloseable {
    private final ProcessCluster cluster;
    private final List<Server> servers = new ArrayList<>();
    private final Target zooKeeper = new ZooKeeper();

    /** Starts only ZooKeeper. */
    LinkedCluster(Path directory, Backend.Running storage, Map<String, String> settings) {
        cluster = ProcessCluster.builder(directory)
                .coordinators(0)
                .regionServers(0)
                .compactionServers(0)
                .set(settings)
                .set("storage.uri", storage.uri())
                .start();
        List<String> assignments =
                storage.environment().entrySet().stream().map(Object::toString).toList();
        cluster.wrapCommands(command -> Stream.of(List.of("env"), assignments, command)
                .flatMap(List::stream)
                .toList());
    }

    /** Starts one server for each role given, and waits until all are ready. */
    void add(List<Role> roles) {
        List<Server> added = roles.stream().map(Server::new).toList();
        servers.addAll(added);
        // Starting all at once is no quicker on a small machine, and there each start would outlast its limit.
        for (List<Server> pair : Lists.partition(added, 2)) {
            pair.forEach(Server::begin);
            pair.forEach(Server::awaitListening);
        }
        added.forEach(server -> server.process().awaitReady());
    }

    /** ZooKeeper and every server. */
    List<Target> targets() {
        return Stream.concat(Stream.of(zooKeeper), servers.stream()).toList();
    }

    String seeds() {
        return servers.stream().map(server -> server.inbound.address()).collect(Collectors.joining(","));
    }

    /** Kills every process, and starts ZooKeeper again without its data. */
    void killAllAndWipeZooKeeper() {
        closeLinks();
        cluster.killAll();
        cluster.wipeZooKeeper();
        cluster.startZooKeeper();
    }

    @Override
    public void close() {
        closeLinks();
        cluster.close();
    }

    private void closeLinks() {
        servers.forEach(server -> server.links().forEach(Link::close));
        servers.clear();
    }

    private final class Server implements Target {
        private final Role role;
        private final Link toZooKeeper = new Link();
        private final Link inbound = new Link();
        private volatile Child process;
        private volatile int port;

        Server(Role role) {
            this.role = role;
            HostAndPort address =
                    cluster.settings().get(ClusterSettings.ZOOKEEPER).get(0);
            toZooKeeper.leadTo(address.getPort());
        }

        @Override
        public Role role() {
            return role;
        }

        @Override
        public Child process() {
            return process;
        }

        @Override
        public void start() {
            begin();
            awaitListening();
        }

        @Override
        public List<Link> links() {
            return List.of(toZooKeeper, inbound);
        }

        void begin() {
            port = ForeignServer.freePort();
            process = cluster.begin(
                    role,
                    Map.of(
                            "zookeeper.connect",
                            toZooKeeper.address(),
                            "advertise.port",
                            "" + inbound.port(),
                            "port",
                            "" + port,
                            "http.port",
                            "0"));
        }

        void awaitListening() {
            try {
                process.id();
            } catch (CompletionException e) {
                if (!String.valueOf(e.getMessage()).contains("is in use")) {
                    throw e;
                }
                // Another process took the port between our probe and the server's start.
                start();
                return;
            }
            inbound.leadTo(port);
            process.server().process().onExit().thenRun(() -> inbound.leadTo(0));
        }
    }

    private final class ZooKeeper implements Target {
        @Override
        public Role role() {
            return Role.ROLE_UNSPECIFIED;
        }

        @Override
        public Child process() {
            return cluster.zooKeeper();
        }

        @Override
        public void start() {
            cluster.startZooKeeper();
            process().awaitReady();
        }

        @Override
        public List<Link> links() {
            return servers.stream().map(server -> server.toZooKeeper).toList();
        }
    }
}
