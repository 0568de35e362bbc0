package io.sinterdb.common.settings;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Splitter;
import com.google.common.net.HostAndPort;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** How a server finds its cluster and is found. */
public final class ClusterSettings {
    private static final Splitter COMMAS = Splitter.on(',').trimResults();
    private static final ValueType<Integer> ANY_PORT = ValueType.integer(0, 65_535);
    private static final ValueType<String> HOST = new ValueType<>("a host name or address, with no port", text -> {
        HostAndPort host = HostAndPort.fromString(text.strip());
        checkArgument(!host.hasPort() && host.getHost().matches("[\\w.:%-]+"));
        return host.getHost();
    });
    static final ValueType<List<HostAndPort>> ADDRESSES = new ValueType<>(
            "HOST:PORT, or several with commas between them",
            text -> COMMAS.splitToStream(text).map(ClusterSettings::address).toList());

    public static final Setting<List<HostAndPort>> ZOOKEEPER =
            Setting.server("zookeeper.connect", ADDRESSES, "127.0.0.1:2181", "The cluster's ZooKeeper servers.");
    public static final Setting<String> ZOOKEEPER_ROOT = Setting.server(
            "zookeeper.root",
            new ValueType<>("a path such as /sinter", text -> {
                checkArgument(text.matches("(/\\w[\\w.-]*)+"));
                return text;
            }),
            "/sinter",
            "The cluster's node in ZooKeeper. Clusters that share an ensemble each need their own.");
    public static final Setting<Duration> SESSION_TIMEOUT = Setting.server(
            "zookeeper.session-timeout",
            ValueType.DURATION,
            "4s",
            "Silence after which ZooKeeper takes a server for dead. Failover takes this long, plus one lease.");
    public static final Setting<Duration> START_TIMEOUT = Setting.server(
            "zookeeper.start-timeout",
            ValueType.DURATION,
            "30s",
            "How long a starting server waits for ZooKeeper. A running server waits for ever.");
    public static final Setting<Duration> LEASE = Setting.server(
            "lease.duration",
            ValueType.DURATION,
            "3s",
            "How long a region server may answer after it last reached ZooKeeper. Every server must have the same.");
    public static final Setting<String> BIND_HOST = Setting.server(
            "bind.host", HOST, "127.0.0.1", "The address to listen on. 0.0.0.0 listens on all of the host's.");
    public static final Setting<Optional<String>> ADVERTISE_HOST = Setting.server(
            "advertise.host",
            HOST.or("auto"),
            "auto",
            "The name by which others reach this server. Auto takes bind.host or, for 0.0.0.0, the address that routes to ZooKeeper.");
    public static final Setting<Optional<Integer>> ADVERTISE_PORT = Setting.server(
            "advertise.port",
            ValueType.integer(1, 65_535).or("auto"),
            "auto",
            "The gRPC port by which others reach this server, where something on the way translates it.");
    public static final Setting<Optional<Integer>> PORT = Setting.server(
            "port",
            ANY_PORT.or("auto"),
            "auto",
            "The gRPC port; 0 takes a free one. Auto is coordinator.port for a coordinator, 2181 for ZooKeeper, and 0 for the rest.");
    public static final Setting<List<Integer>> COORDINATOR_PORT = Setting.server(
            "coordinator.port",
            new ValueType<>(
                    "a port, or several with commas between them",
                    text -> COMMAS.splitToStream(text).map(ANY_PORT.parser()).toList()),
            "7400",
            "A coordinator whose port is auto takes the first of these that is free.");
    public static final Setting<Optional<Integer>> HTTP_PORT = Setting.server(
            "http.port",
            ANY_PORT.or("auto"),
            "auto",
            "The port for health checks, metrics and the dashboard. Auto is the one after a fixed gRPC port, or else a free one.");
    public static final Setting<Optional<Integer>> TRANSPORT_THREADS = Setting.server(
            "transport.threads",
            ValueType.integer(1, 256).or("auto"),
            "auto",
            "Threads that serve connections and answer cache hits. Auto takes one for every two cores.");
    public static final Setting<Duration> DRAIN_TIMEOUT = Setting.server(
            "drain.timeout",
            ValueType.DURATION,
            "2m",
            "How long a stopping server tries to hand on its work. After that, failover does the rest.");
    public static final Setting<String> LOGGING_LEVEL = Setting.server(
            "logging.level",
            ValueType.choice(List.of("debug", "info", "warn", "error")),
            "info",
            "The least that a server reports on standard error.");

    private ClusterSettings() {}

    private static HostAndPort address(String text) {
        HostAndPort address = HostAndPort.fromString(text);
        checkArgument(address.hasPort() && address.getPort() > 0);
        return HostAndPort.fromParts(HOST.parser().apply(address.getHost()), address.getPort());
    }
}
