package io.sinterdb.clustertests.harness;

import io.sinterdb.cli.local.ChildJvm;
import io.sinterdb.cli.local.ChildServer;
import io.sinterdb.common.server.Blueprint;
import io.sinterdb.common.server.Configuration;
import io.sinterdb.proto.internal.Role;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

/**
 * Every server a real process with default timeouts, run from the test's class path. Their logs are in {@code logs}
 * under the cluster's directory. They end with the test's JVM, however that ends.
 */
public final class ProcessCluster extends Cluster<ProcessCluster.Child> {
    private final List<String> jvmOptions;
    private final AtomicInteger launched = new AtomicInteger();
    private volatile UnaryOperator<List<String>> wrapper = UnaryOperator.identity();
    private Child zooKeeper;

    private ProcessCluster(ClusterBuilder<ProcessCluster> builder) {
        super(builder, Map.of());
        jvmOptions = List.copyOf(builder.jvmOptions);
        try {
            Files.createDirectories(directory().resolve("logs"));
            Files.writeString(configuration(), Configuration.format(settings()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static ClusterBuilder<ProcessCluster> builder(Path directory) {
        return new ClusterBuilder<>(directory, ProcessCluster::new);
    }

    /** The file with which a server joins. */
    public Path configuration() {
        return directory().resolve("sinter.conf");
    }

    /** Changes the Java command of the processes to come, as by putting {@code ip netns exec NAME} before it. */
    public void wrapCommands(UnaryOperator<List<String>> change) {
        wrapper = change;
    }

    public Child zooKeeper() {
        return zooKeeper;
    }

    @Override
    public void startZooKeeper() {
        zooKeeper = start(Role.ROLE_UNSPECIFIED, "zookeeper", Map.of("port", "" + zooKeeperPort()));
    }

    @Override
    public void killZooKeeper() {
        if (zooKeeper != null) {
            zooKeeper.kill();
        }
    }

    @Override
    Child launch(Role role, Map<String, String> overrides) {
        return start(role, Blueprint.nameOf(role), overrides);
    }

    private Child start(Role role, String command, Map<String, String> overrides) {
        List<String> java = new ArrayList<>(ChildJvm.light(512));
        java.addAll(jvmOptions);
        List<String> arguments =
                new ArrayList<>(List.of(command, "--config", configuration().toString()));
        overrides.forEach((name, value) -> arguments.addAll(List.of("--set", name + "=" + value)));
        String name = command + "-" + launched.incrementAndGet();
        try {
            Path log = directory().resolve("logs").resolve(name + ".log");
            return new Child(role, new ChildServer(name, wrapper.apply(java), arguments, log));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A server's process. ZooKeeper's has no role. */
    public record Child(Role role, ChildServer server) implements Node {
        @Override
        public String id() {
            return get(server.started()).id();
        }

        @Override
        public String address() {
            return get(server.started()).address();
        }

        @Override
        public String httpAddress() {
            return get(server.started()).httpAddress();
        }

        public long pid() {
            return server.process().pid();
        }

        public Path log() {
            return server.log();
        }

        @Override
        public boolean isAlive() {
            return server.process().isAlive();
        }

        @Override
        public void awaitReady() {
            get(server.ready());
        }

        /** Sends SIGKILL. */
        @Override
        public void kill() {
            get(server.kill());
        }

        /** Sends SIGTERM, by the handle: {@link Process#destroy} also closes the pipe, which cuts the drain short. */
        @Override
        public void stop() {
            server.process().toHandle().destroy();
            get(server.ended());
        }

        /** Sends SIGSTOP. */
        public void pause() {
            signal("STOP");
        }

        public void resume() {
            signal("CONT");
        }

        private void signal(String name) {
            try {
                if (isAlive()) {
                    get(new ProcessBuilder("sh", "-c", "kill -" + name + " " + pid())
                            .start()
                            .onExit());
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        private static <T> T get(CompletableFuture<T> future) {
            return future.copy()
                    .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                    .join();
        }
    }
}
