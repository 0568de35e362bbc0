package io.sinterdb.clustertests.harness;

import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.Role;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;

/** The shape of a test's cluster: by default a coordinator, two region servers and a compaction server. */
public final class ClusterBuilder<C extends Cluster<?>> {
    final Path directory;
    final Map<Role, Integer> counts =
            new EnumMap<>(Map.of(Role.ROLE_COORDINATOR, 1, Role.ROLE_REGION_SERVER, 2, Role.ROLE_COMPACTION_SERVER, 1));
    final List<String> jvmOptions = new ArrayList<>();
    Settings settings = Settings.DEFAULTS;
    BiFunction<Role, ServerContext, ServerContext> surroundings = (role, context) -> context;

    private final Function<ClusterBuilder<C>, C> constructor;

    ClusterBuilder(Path directory, Function<ClusterBuilder<C>, C> constructor) {
        this.directory = directory.toAbsolutePath();
        this.constructor = constructor;
    }

    public ClusterBuilder<C> coordinators(int count) {
        counts.put(Role.ROLE_COORDINATOR, count);
        return this;
    }

    public ClusterBuilder<C> regionServers(int count) {
        counts.put(Role.ROLE_REGION_SERVER, count);
        return this;
    }

    public ClusterBuilder<C> compactionServers(int count) {
        counts.put(Role.ROLE_COMPACTION_SERVER, count);
        return this;
    }

    /** A setting for every server. Table settings become the defaults of every table. */
    public ClusterBuilder<C> set(String name, String value) {
        return set(Map.of(name, value));
    }

    public ClusterBuilder<C> set(Map<String, String> values) {
        settings = settings.with(values);
        return this;
    }

    /** In one process: replaces parts of each role's context, such as its storage or network, with faulty ones. */
    public ClusterBuilder<C> surround(BiFunction<Role, ServerContext, ServerContext> replacement) {
        surroundings = replacement;
        return this;
    }

    /** As real processes: further options for each JVM. */
    public ClusterBuilder<C> jvmOptions(String... options) {
        jvmOptions.addAll(List.of(options));
        return this;
    }

    /** Returns once every server is ready. A directory that has held a cluster keeps its data. */
    public C start() {
        C cluster = constructor.apply(this);
        try {
            cluster.startAll();
            return cluster;
        } catch (RuntimeException | AssertionError e) {
            cluster.close();
            throw e;
        }
    }
}
