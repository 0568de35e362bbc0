package io.sinterdb.bench.store;

import io.grpc.InsecureChannelCredentials;
import io.sinterdb.cli.local.ChildJvm;
import io.sinterdb.cli.local.ChildServer;
import io.sinterdb.cli.local.LocalCluster;
import io.sinterdb.client.ClusterStatus;
import io.sinterdb.client.SinterClient;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.transport.GrpcNetwork;
import io.sinterdb.proto.internal.DescribeRequest;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.internal.ServerCounters;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A local Sinter cluster, to which a benchmark adds servers on the cores that it chooses. */
public final class Cluster implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final Path directory;
    private final Settings settings;
    private final LocalCluster local;
    private final SinterClient client;
    private final GrpcNetwork network = new GrpcNetwork(InsecureChannelCredentials.create());
    private final List<ChildServer> added = new ArrayList<>();

    /** Starts ZooKeeper and a coordinator. A region splits or merges only when asked. */
    public Cluster(Path directory, Map<String, String> given) throws IOException {
        Map<String, String> all = new HashMap<>(
                Map.of("region.split-size", "1TiB", "region.split-load", "none", "region.merge-after", "none"));
        all.putAll(given);
        this.directory = directory;
        this.settings = Settings.of(all);
        this.local = LocalCluster.start(directory, 0, 0, 0, settings);
        this.client = SinterClient.connect(local.address());
    }

    public SinterClient client() {
        return client;
    }

    /** Starts a region server behind {@code placement}, which is a command such as {@link Host#onCore} or nothing. */
    public ProcessHandle addRegionServer(List<String> placement) throws IOException {
        return add("region-server", placement, ChildJvm.ofRegionServer(settings, 1), List.of());
    }

    public ProcessHandle addCompactionServer(List<String> placement, String pool) throws IOException {
        return add(
                "compaction-server",
                placement,
                ChildJvm.ofCompactionServer(1),
                List.of("--set", "compaction.pool=" + pool));
    }

    String addressOf(ProcessHandle server) {
        return client.admin().status().servers().stream()
                .filter(live -> live.pid() == server.pid())
                .map(ClusterStatus.Server::address)
                .findFirst()
                .orElseThrow(
                        () -> new IllegalStateException("a server has left the cluster; see the logs in " + directory));
    }

    /** Asks the server itself. The cluster's status would wait for a compaction server that gets no processor. */
    ServerCounters countersOf(String address) {
        return network.call(address, NodeGrpc.getDescribeMethod(), DescribeRequest.getDefaultInstance(), PATIENCE)
                .join()
                .getCounters();
    }

    @Override
    public void close() {
        client.close();
        network.close();
        added.forEach(server -> server.kill().join());
        local.close();
    }

    private ProcessHandle add(String role, List<String> placement, List<String> java, List<String> options)
            throws IOException {
        String name = role + "-" + added.size();
        List<String> arguments =
                new ArrayList<>(List.of(role, "--config", local.configuration().toString(), "--set", "port=0"));
        arguments.addAll(options);
        ChildServer server = new ChildServer(
                name,
                Stream.concat(placement.stream(), java.stream()).toList(),
                arguments,
                directory.resolve(name + ".log"));
        added.add(server);
        server.ready().join();
        return server.process().toHandle();
    }
}
