package io.sinterdb.clustertests.chaos;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.SinterClient;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.CreateTableRequest;
import io.sinterdb.proto.v1.Failure.Code;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ZooKeeperLossTest {
    @TempDir
    Path directory;

    @Test
    void everythingReturnsAfterEveryProcessAndZooKeepersDataAreLost() {
        try (InProcessCluster cluster = InProcessCluster.builder(directory)
                .compactionServers(0)
                .set("balance.restart-wait", "1ms")
                .start()) {
            try (SinterClient client = SinterClient.connect(cluster.address())) {
                client.admin().createTable("split", List.of("m".getBytes(UTF_8)), Map.of("ttl", "7d"));
                client.admin().createTable("empty");
                client.table("split").put("a", "flushed");
                client.admin().createSnapshot("split", "before");
                client.table("split").put("z", "logged");
            }

            cluster.killAll();
            cluster.wipeZooKeeper();
            cluster.restart();

            try (SinterClient client = SinterClient.connect(cluster.address())) {
                assertThat(client.admin().listTables()).containsExactlyInAnyOrder("split", "empty");
                assertThat(client.admin().describeTable("split").settings()).containsEntry("ttl", "7d");
                assertThat(client.admin().listSnapshots()).hasSize(1);
                assertThat(client.table("split").getAll("a", "z"))
                        .containsExactly(Optional.of("flushed"), Optional.of("logged"));
                assertThat(client.table("empty").putIfAbsent("a", "new")).isTrue();
            }
        }
    }

    @Test
    void twoCoordinatorsThatBothBelieveTheyLeadNeverBothWin() {
        List<StaleView> views = new CopyOnWriteArrayList<>();
        try (Link link = new Link();
                InProcessCluster cluster = InProcessCluster.builder(directory)
                        .coordinators(0)
                        .regionServers(0)
                        .compactionServers(0)
                        .set("balance.restart-wait", "1ms")
                        .surround((role, real) -> {
                            views.add(new StaleView(real.membership()));
                            return new ServerContext(
                                    real.settings(),
                                    real.environment(),
                                    real.network(),
                                    views.get(views.size() - 1),
                                    real.objects(),
                                    real.logs(),
                                    real.meters());
                        })
                        .start()) {
            link.leadTo(cluster.settings().get(ClusterSettings.ZOOKEEPER).get(0).getPort());
            Node old = cluster.add(
                    Role.ROLE_COORDINATOR,
                    Map.of("zookeeper.connect", link.address(), "zookeeper.session-timeout", "2s"));
            Node successor = cluster.add(Role.ROLE_COORDINATOR);
            cluster.add(Role.ROLE_REGION_SERVER);
            StaleView oldView = views.get(0);
            eventually().until(oldView::freezeIfLeading);

            cluster.killZooKeeper();
            link.leadTo(0);
            eventually().until(() -> oldView.real.self().isEmpty());
            cluster.startZooKeeper();
            eventually().until(() -> views.get(1).leader().map(Member::getId).equals(Optional.of(successor.id())));
            assertThat(oldView.leader().map(Member::getId)).hasValue(old.id());

            assertThat(List.of(creates(cluster, successor, "a"), creates(cluster, old, "a")))
                    .containsExactly(true, false);
            assertThat(List.of(creates(cluster, old, "b"), creates(cluster, successor, "b")))
                    .containsExactly(true, false);
            old.kill();
            assertThat(cluster.client().admin().listTables()).containsExactly("a", "b");
            assertThat(cluster.client().table("b").putIfAbsent("key", "value")).isTrue();
        }
    }

    /** Asks one coordinator until it has created the table, or has found that it exists. */
    private static boolean creates(InProcessCluster cluster, Node coordinator, String table) {
        CreateTableRequest request = CreateTableRequest.newBuilder()
                .setTable(table)
                .setRequestId(table + " by " + coordinator.id())
                .build();
        return eventually()
                .until(
                        () -> {
                            try {
                                cluster.call(coordinator.address(), AdminGrpc.getCreateTableMethod(), request);
                                return Optional.of(true);
                            } catch (ServiceException e) {
                                return Optional.of(false).filter(refused -> e.code() == Code.ALREADY_EXISTS);
                            }
                        },
                        Optional::isPresent)
                .orElseThrow();
    }

    /** A view that can stop learning, as that of a coordinator does whose news from ZooKeeper is late. */
    private static final class StaleView implements Membership {
        private final Membership real;
        private volatile Optional<Member> frozen = Optional.empty();

        StaleView(Membership real) {
            this.real = real;
        }

        boolean freezeIfLeading() {
            frozen = real.self().filter(self -> real.leader().map(Member::getId).equals(Optional.of(self.getId())));
            return frozen.isPresent();
        }

        @Override
        public Optional<Member> self() {
            return frozen.or(real::self);
        }

        @Override
        public Optional<Member> leader() {
            return frozen.or(real::leader);
        }

        @Override
        public void join() {
            real.join();
        }

        @Override
        public boolean holdsLease(String session) {
            return real.holdsLease(session);
        }

        @Override
        public List<Member> members() {
            return real.members();
        }

        @Override
        public CompletableFuture<List<Member>> confirmMembers() {
            return real.confirmMembers();
        }

        @Override
        public void onChange(Runnable listener) {
            real.onChange(listener);
        }
    }
}
