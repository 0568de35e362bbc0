package io.sinterdb.common.server;

import com.google.common.net.HostAndPort;
import io.grpc.InsecureChannelCredentials;
import io.micrometer.core.instrument.Gauge;
import io.sinterdb.common.http.HttpPort;
import io.sinterdb.common.membership.ClusterIdentity;
import io.sinterdb.common.membership.ZooKeeperMembership;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.runtime.SystemEnvironment;
import io.sinterdb.common.security.Security;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.StorageSettings;
import io.sinterdb.common.storage.Storage;
import io.sinterdb.common.transport.GrpcNetwork;
import io.sinterdb.common.transport.GrpcServer;
import io.sinterdb.common.transport.RouteTable;
import io.sinterdb.proto.internal.Done;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.Role;
import java.io.IOException;
import java.time.Duration;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a {@link Server} on real sockets, storage and ZooKeeper, from its admission to its last call. */
public final class ServerHost implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ServerHost.class);
    private static final Duration LAST_CALLS = Duration.ofMillis(500);

    /** Everything to close, the newest first. */
    private final Deque<AutoCloseable> parts;

    private final Settings settings;
    private final Optional<Security> security;
    private final GrpcServer grpc;
    private final HttpPort http;
    private final Member member;
    private final ZooKeeperMembership membership;
    private final Server server;
    private final AtomicBoolean leaving = new AtomicBoolean();
    private final CompletableFuture<Done> left = new CompletableFuture<>();
    private final CompletableFuture<Void> stopped = new CompletableFuture<>();

    private ServerHost(Blueprint blueprint, Settings settings, Deque<AutoCloseable> parts) throws IOException {
        this.parts = parts;
        this.settings = settings;
        Endpoints endpoints = new Endpoints(settings);
        security = Security.of(settings, endpoints.listening());

        List<Integer> ports = grpcPorts(blueprint.role());
        int threads = settings.get(ClusterSettings.TRANSPORT_THREADS)
                .orElse(Math.max(1, Runtime.getRuntime().availableProcessors() / 2));
        grpc = own(endpoints.bind(ports, "port", address -> new GrpcServer(address, threads, security)));
        boolean fixed = ports.contains(grpc.port()) && grpc.port() < 65_535;
        int httpPort = settings.get(ClusterSettings.HTTP_PORT).orElse(fixed ? grpc.port() + 1 : 0);
        http = own(endpoints.bind(List.of(httpPort), "http.port", address -> new HttpPort(address, security)));

        SystemEnvironment environment = new SystemEnvironment();
        member = describe(blueprint.role(), endpoints.advertisedHost(), environment.randomLong());
        ProcessMetrics metrics = own(new ProcessMetrics(Blueprint.nameOf(member.getRole()), member.getId(), security));
        Storage storage = own(Storage.open(settings));
        membership = own(new ZooKeeperMembership(member, settings, security.map(Security::tls), identity(storage)));
        GrpcNetwork network = own(new GrpcNetwork(
                security.map(on -> on.tls().channelCredentials()).orElseGet(InsecureChannelCredentials::create)));
        own(environment);
        membership.awaitAdmission();

        ServerContext context = new ServerContext(
                settings, environment, network, membership, storage.objects(), storage.logs(), metrics.registry());
        server = own(blueprint.server().apply(context));
        RouteTable routes = routes(blueprint, new Extension.Host(context, network, member.getAddress()));
        watch(metrics, environment);
        server.start();
        grpc.open(routes);
        membership.join();
    }

    /**
     * Returns once the server has been admitted and listens. It may not be ready yet. Throws a
     * {@code SettingException} if the server cannot run as configured, or does not fit the cluster.
     */
    public static ServerHost start(Blueprint blueprint, Settings settings) throws IOException {
        Deque<AutoCloseable> parts = new ConcurrentLinkedDeque<>();
        try {
            return new ServerHost(blueprint, settings, parts);
        } catch (IOException | RuntimeException e) {
            closeAll(parts);
            throw e;
        }
    }

    /** This server, without a session. */
    public Member member() {
        return member;
    }

    /** The paths that the HTTP port answers. */
    public Set<String> pages() {
        return http.paths();
    }

    public boolean isReady() {
        return !leaving.get() && membership.self().isPresent() && server.isReady();
    }

    /** Hands on the server's work, leaves the cluster and stops. Returns {@link #stopped}. */
    public CompletableFuture<Void> leave() {
        if (leaving.compareAndSet(false, true)) {
            new Thread(this::drainAndStop, "leave").start();
        }
        return stopped;
    }

    public CompletableFuture<Void> stopped() {
        return stopped;
    }

    /** Stops at once, and hands on nothing. */
    @Override
    public synchronized void close() {
        if (!stopped.isDone()) {
            leaving.set(true);
            grpc.close();
            closeAll(parts);
            stopped.complete(null);
        }
    }

    private void drainAndStop() {
        Duration limit = settings.get(ClusterSettings.DRAIN_TIMEOUT);
        LOG.info("Stopping: handing on this server's work");
        grpc.setServing(false);
        try {
            CompletableFuture.anyOf(server.drain(), stopped)
                    .orTimeout(limit.toMillis(), TimeUnit.MILLISECONDS)
                    .join();
        } catch (RuntimeException e) {
            String cause = Futures.unwrap(e) instanceof TimeoutException
                    ? "drain.timeout has passed"
                    : ServiceException.of(e).getMessage();
            LOG.warn("Some work was not handed on, and is left to failover: {}", cause);
        }
        membership.close();
        left.complete(Done.getDefaultInstance());
        grpc.finishCalls(LAST_CALLS);
        LOG.info("Left the cluster");
        close();
    }

    private List<Integer> grpcPorts(Role role) {
        return settings.get(ClusterSettings.PORT)
                .map(List::of)
                .orElse(role == Role.ROLE_COORDINATOR ? settings.get(ClusterSettings.COORDINATOR_PORT) : List.of(0));
    }

    private Member describe(Role role, String host, long random) {
        int port = settings.get(ClusterSettings.ADVERTISE_PORT).orElse(grpc.port());
        return Member.newBuilder()
                .setId(String.format("%s-%08x", Blueprint.nameOf(role), (int) random))
                .setRole(role)
                .setAddress(HostAndPort.fromParts(host, port).toString())
                .setHttpAddress(HostAndPort.fromParts(host, http.port()).toString())
                .setPid(ProcessHandle.current().pid())
                .setPool(role == Role.ROLE_COMPACTION_SERVER ? settings.get(CompactionSettings.POOL) : "")
                .build();
    }

    private ClusterIdentity identity(Storage storage) throws IOException {
        String logUri = settings.get(StorageSettings.LOG_URI);
        return new ClusterIdentity(
                storage.objects(), (logUri.isEmpty() ? storage : own(Storage.open(logUri))).objects());
    }

    private RouteTable routes(Blueprint blueprint, Extension.Host host) {
        RouteTable routes = new RouteTable(host.context().meters());
        server.addRoutes(routes.own());
        routes.own().unary(NodeGrpc.getDescribeMethod(), request -> CompletableFuture.completedFuture(report()));
        routes.own().unary(NodeGrpc.getLeaveMethod(), request -> {
            leave();
            return left;
        });
        for (Function<Extension.Host, Extension> factory : blueprint.extensions()) {
            Extension extension = own(factory.apply(host));
            extension.addRoutes(routes.fallbacks());
            extension.addPages(http);
        }
        return routes;
    }

    private NodeReport report() {
        NodeReport.Builder report =
                server.report().toBuilder().setMember(membership.self().orElse(member));
        report.getCountersBuilder().setCpuNanos(ProcessMetrics.cpuNanos());
        String tokens = security.map(on -> on.authenticator().problem()).orElse("");
        Stream.of(membership.problem(), report.getProblem(), tokens)
                .filter(problem -> !problem.isEmpty())
                .findFirst()
                .ifPresent(report::setProblem);
        return report.build();
    }

    private void watch(ProcessMetrics metrics, SystemEnvironment environment) {
        metrics.serve(http, this::isReady);
        metrics.flag(
                "sinter.lease.held",
                "Whether the server has reached ZooKeeper within a lease",
                () -> membership
                        .self()
                        .filter(self -> membership.holdsLease(self.getSession()))
                        .isPresent());
        for (Role role : List.of(Role.ROLE_COORDINATOR, Role.ROLE_REGION_SERVER, Role.ROLE_COMPACTION_SERVER)) {
            Gauge.builder(
                            "sinter.members",
                            () -> membership.members().stream()
                                    .filter(other -> other.getRole() == role)
                                    .count())
                    .description("Live servers, as this one sees them")
                    .tag("role", Blueprint.nameOf(role))
                    .register(metrics.registry());
        }
        Executor chores = environment.pool("host", 1);
        environment.repeat(Duration.ofMillis(250), chores, () -> grpc.setServing(isReady()));
        security.ifPresent(on -> environment.repeat(Duration.ofSeconds(1), chores, on.authenticator()::reload));
    }

    private <T extends AutoCloseable> T own(T part) {
        parts.push(part);
        return part;
    }

    private static void closeAll(Deque<AutoCloseable> parts) {
        for (AutoCloseable part = parts.poll(); part != null; part = parts.poll()) {
            try {
                part.close();
            } catch (Exception e) {
                LOG.warn("Could not close {}", part.getClass().getSimpleName(), e);
            }
        }
    }
}
