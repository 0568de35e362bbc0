package io.sinterdb.coordinator;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.grpc.MethodDescriptor;
import io.grpc.ServerCallHandler;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.coordinator.loop.ManualEnvironment;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.JobsGrpc;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.RegisterRequest;
import io.sinterdb.proto.internal.Registration;
import io.sinterdb.proto.internal.RegistryGrpc;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.internal.SlicesGrpc;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;

/** Real coordinators and {@link ModelServer}s, on virtual time. */
final class ModelCluster {
    static final Duration LEASE = Settings.DEFAULTS.get(ClusterSettings.LEASE);

    /** The compaction manager's timers run in this pool, and here its calls do too, so that its cost stands apart. */
    static final String MANAGER_POOL = "scheduler";

    private static final Set<String> MANAGER_SERVICES = Set.of(JobsGrpc.SERVICE_NAME, SlicesGrpc.SERVICE_NAME);
    private static final Duration LATENCY = Duration.ofMillis(1);

    final ManualEnvironment environment = new ManualEnvironment();
    final MemoryStorage storage = new MemoryStorage();
    final List<ModelServer> servers = new ArrayList<>();
    final List<Host> coordinators = new ArrayList<>();

    /** The server that last opened each region. */
    final Map<Long, ModelServer> lastOwners = new HashMap<>();

    /** Runs before and after each order to a region server, and each write of a coordinator to storage. */
    Runnable onStep = () -> {};

    private final Settings settings;
    private final Map<String, Host> hosts = new LinkedHashMap<>();
    private final Map<String, Long> callsByMethod = new HashMap<>();
    private int started;

    /** A process: its routes, and its view of the membership. */
    final class Host implements Routes, Membership, Network {
        final Member member;
        Runnable onKill = () -> {};
        /** It believes that it leads, whatever the election says. */
        boolean deluded;

        private final Map<String, Function<Object, CompletableFuture<?>>> handlers = new HashMap<>();
        private Runnable listener = () -> {};

        Host(Role role) {
            String id = "server-" + ++started;
            member = Member.newBuilder()
                    .setId(id)
                    .setAddress(id)
                    .setSession(id)
                    .setRole(role)
                    .build();
        }

        boolean isAlive() {
            return hosts.containsKey(member.getId());
        }

        void kill() {
            hosts.remove(member.getId());
            coordinators.remove(this);
            onKill.run();
            announce();
        }

        @Override
        @SuppressWarnings("unchecked")
        public <Q, R> void unary(MethodDescriptor<Q, R> method, Function<Q, CompletableFuture<R>> handler) {
            handlers.put(method.getFullMethodName(), request -> handler.apply((Q) request));
        }

        @Override
        public <Q, R> void streaming(MethodDescriptor<Q, R> method, ServerCallHandler<Q, R> handler) {}

        @Override
        public <Q, R> CompletableFuture<R> call(
                String address, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
            return send(address, method, request, timeout);
        }

        @Override
        public void join() {
            hosts.put(member.getId(), this);
            announce();
        }

        @Override
        public Optional<Member> self() {
            return Optional.of(member);
        }

        @Override
        public boolean holdsLease(String session) {
            return isAlive();
        }

        @Override
        public List<Member> members() {
            return hosts.values().stream().map(host -> host.member).toList();
        }

        @Override
        public CompletableFuture<List<Member>> confirmMembers() {
            return completedFuture(members());
        }

        @Override
        public Optional<Member> leader() {
            return deluded ? self() : coordinators.stream().findFirst().map(host -> host.member);
        }

        @Override
        public void onChange(Runnable next) {
            listener = next;
        }
    }

    ModelCluster(int serverCount, Map<String, String> settings) {
        this.settings = Settings.of(settings);
        addCoordinator();
        addServers(serverCount);
    }

    Host addCoordinator() {
        Host host = new Host(Role.ROLE_COORDINATOR);
        MemoryStorage view = storage.connect();
        MemoryStorage.Hook hook = (operation, name) -> {
            if (operation.needsSpace() && !name.contains("/boundary/")) {
                onStep.run();
            }
        };
        view.before(hook);
        view.after(hook);
        Coordinator coordinator = new Coordinator(new ServerContext(
                settings, environment, host, host, view.objects(), view.logs(), new SimpleMeterRegistry()));
        coordinator.addRoutes(host);
        host.unary(
                NodeGrpc.getDescribeMethod(),
                request -> completedFuture(
                        coordinator.report().toBuilder().setMember(host.member).build()));
        host.onKill = coordinator::close;
        coordinator.start();
        coordinators.add(host);
        host.join();
        return host;
    }

    void addServers(int count) {
        for (int i = 0; i < count; i++) {
            Host host = new Host(Role.ROLE_REGION_SERVER);
            host.join();
            Registration registration = ask(
                    RegistryGrpc.getRegisterMethod(),
                    RegisterRequest.newBuilder().setMember(host.member).build());
            servers.add(new ModelServer(this, host, registration.getIncarnation()));
        }
    }

    /** Calls the leader, and repeats the call as a client would. */
    <Q, R> R ask(MethodDescriptor<Q, R> method, Q request) {
        for (int attempt = 0; ; attempt++) {
            Host leader = coordinators.get(0);
            CompletableFuture<R> reply = send(leader.member.getAddress(), method, request, Duration.ofMinutes(5));
            environment.runUntil(() -> reply.isDone() || !leader.isAlive());
            try {
                if (reply.isDone()) {
                    return environment.finish(reply);
                }
            } catch (ServiceException e) {
                if (attempt > 100 || (e.code() != Code.NOT_LEADER && e.code() != Code.UNAVAILABLE)) {
                    throw e;
                }
            }
            environment.runFor(Duration.ofMillis(50));
        }
    }

    <Q, R> CompletableFuture<R> callLeader(MethodDescriptor<Q, R> method, Q request, Duration timeout) {
        return send(coordinators.get(0).member.getAddress(), method, request, timeout);
    }

    /** How often the method has been called, by anyone. */
    long calls(MethodDescriptor<?, ?> method) {
        return callsByMethod.getOrDefault(method.getFullMethodName(), 0L);
    }

    void later(Duration delay, Runnable task) {
        environment.schedule(delay, Runnable::run, task);
    }

    void announce() {
        coordinators.forEach(host -> host.listener.run());
    }

    /** A dead process gives no answer at all, as a paused one gives none. */
    @SuppressWarnings("unchecked")
    private <Q, R> CompletableFuture<R> send(
            String address, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
        CompletableFuture<R> reply = new CompletableFuture<>();
        Runnable step = RegionControlGrpc.SERVICE_NAME.equals(method.getServiceName()) ? () -> onStep.run() : () -> {};
        Environment.Timer timer = environment.schedule(
                timeout,
                Runnable::run,
                () -> reply.completeExceptionally(new ServiceException(Code.UNAVAILABLE, "timed out")));
        reply.whenComplete((answer, failure) -> timer.cancel());
        callsByMethod.merge(method.getFullMethodName(), 1L, Long::sum);
        Executor thread =
                MANAGER_SERVICES.contains(method.getServiceName()) ? environment.pool(MANAGER_POOL, 1) : Runnable::run;
        environment.schedule(LATENCY, thread, () -> {
            step.run();
            Host host = hosts.get(address);
            if (host != null && host.handlers.containsKey(method.getFullMethodName())) {
                CompletableFuture<R> answer = Steps.start(() -> (CompletableFuture<R>)
                        host.handlers.get(method.getFullMethodName()).apply(request));
                step.run();
                if (host.isAlive()) {
                    Futures.forward(answer, reply);
                }
            }
        });
        return reply;
    }
}
