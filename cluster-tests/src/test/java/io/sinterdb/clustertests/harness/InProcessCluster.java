package io.sinterdb.clustertests.harness;

import io.sinterdb.cli.role.Blueprints;
import io.sinterdb.cli.role.EmbeddedZooKeeper;
import io.sinterdb.common.server.Blueprint;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.server.ServerHost;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.proto.internal.Role;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;

/** Every role in the test's own JVM: cheap, and the cluster to use unless a test needs signals. */
public final class InProcessCluster extends Cluster<InProcessCluster.Hosted> {
    /** A killed server's node goes at once here, so a long session only spares a loaded machine false failovers. */
    private static final Map<String, String> DEFAULTS = Map.of(
            "zookeeper.session-timeout", "30s",
            "lease.duration", "1s",
            "cache.size", "64MiB",
            "memtable.budget", "128MiB");

    private final BiFunction<Role, ServerContext, ServerContext> surroundings;
    private EmbeddedZooKeeper zooKeeper;

    private InProcessCluster(ClusterBuilder<InProcessCluster> builder) {
        super(builder, DEFAULTS);
        surroundings = builder.surroundings;
    }

    public static ClusterBuilder<InProcessCluster> builder(Path directory) {
        return new ClusterBuilder<>(directory, InProcessCluster::new);
    }

    @Override
    public void startZooKeeper() {
        try {
            zooKeeper = EmbeddedZooKeeper.start(settings().with(ClusterSettings.PORT, "" + zooKeeperPort()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void killZooKeeper() {
        if (zooKeeper != null) {
            zooKeeper.close();
            zooKeeper = null;
        }
    }

    @Override
    Hosted launch(Role role, Map<String, String> overrides) {
        Blueprint real = Blueprints.of(role);
        Blueprint surrounded = new Blueprint(
                role, context -> real.server().apply(surroundings.apply(role, context)), real.extensions());
        try {
            return new Hosted(ServerHost.start(surrounded, settings().with(overrides)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A server in this JVM. */
    public record Hosted(ServerHost host) implements Node {
        @Override
        public Role role() {
            return host.member().getRole();
        }

        @Override
        public String id() {
            return host.member().getId();
        }

        @Override
        public String address() {
            return host.member().getAddress();
        }

        @Override
        public String httpAddress() {
            return host.member().getHttpAddress();
        }

        @Override
        public boolean isAlive() {
            return !host.stopped().isDone();
        }

        @Override
        public void awaitReady() {
            eventually().alias(id() + " is ready").until(host::isReady);
        }

        @Override
        public void kill() {
            host.close();
        }

        @Override
        public void stop() {
            host.leave()
                    .copy()
                    .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                    .join();
        }
    }
}
