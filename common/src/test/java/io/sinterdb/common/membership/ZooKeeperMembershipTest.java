package io.sinterdb.common.membership;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.test.InstanceSpec;
import org.apache.curator.test.TestingServer;
import org.apache.zookeeper.KeeperException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ZooKeeperMembershipTest {
    private final ObjectStore storage = new MemoryStorage().objects();
    private final List<ZooKeeperMembership> started = new ArrayList<>();
    private TestingServer zooKeeper;
    private Settings settings;

    @BeforeEach
    void startZooKeeper() throws Exception {
        zooKeeper = zooKeeperOn(-1);
        settings = Settings.of(Map.of(
                "zookeeper.connect", "127.0.0.1:" + zooKeeper.getPort(),
                "zookeeper.session-timeout", "60s",
                "lease.duration", "600ms"));
    }

    @AfterEach
    void stop() throws Exception {
        started.parallelStream().forEach(ZooKeeperMembership::close);
        zooKeeper.close();
    }

    @Test
    void theFirstCoordinatorLeadsUntilItLeaves() {
        ZooKeeperMembership server = join("c", Role.ROLE_REGION_SERVER);
        assertThat(server.leader()).isEmpty();
        ZooKeeperMembership first = join("b", Role.ROLE_COORDINATOR);
        ZooKeeperMembership second = join("a", Role.ROLE_COORDINATOR);
        assertThat(server.confirmMembers().join()).extracting(Member::getId).containsExactly("a", "b", "c");
        assertThat(server.leader()).isEqualTo(first.self());
        AtomicInteger changes = new AtomicInteger();
        server.onChange(changes::incrementAndGet);
        String session = sessionOf(first);

        first.close();

        assertThat(first.holdsLease(session)).isFalse();
        assertThat(second.confirmMembers().join()).extracting(Member::getId).containsExactly("a", "c");
        eventually(() -> server.leader().equals(second.self()) && changes.get() > 0);
    }

    @Test
    void aLapsedLeaseIsRenewedWhileTheSessionLives() throws Exception {
        ZooKeeperMembership server = join("a", Role.ROLE_REGION_SERVER);
        String session = sessionOf(server);
        assertThat(server.holdsLease("another")).isFalse();

        zooKeeper.stop();
        eventually(() -> !server.holdsLease(session) && server.problem().contains("does not answer"));
        assertThatThrownBy(() -> server.confirmMembers().join()).hasCauseInstanceOf(ServiceException.class);
        zooKeeper.restart();

        eventually(() -> server.holdsLease(session) && server.problem().isEmpty());
    }

    @Test
    void aSessionWhoseNodeIsGoneNeverHoldsTheLeaseAgain() throws Exception {
        ZooKeeperMembership server = join("a", Role.ROLE_REGION_SERVER);
        String session = sessionOf(server);
        try (CuratorFramework client = connect(settings)) {
            client.delete().forPath("/sinter/members/" + session);
        }

        eventually(() -> hasAnotherSession(server, session));

        assertThat(server.holdsLease(session)).isFalse();
    }

    @Test
    void aWipedZooKeeperIsFilledAgain() throws Exception {
        settings = settings.with(Map.of("zookeeper.session-timeout", "1500ms"));
        ZooKeeperMembership server = join("a", Role.ROLE_COORDINATOR);
        String session = sessionOf(server);

        zooKeeper.close();
        zooKeeper = zooKeeperOn(zooKeeper.getPort());

        eventually(() -> hasAnotherSession(server, session) && server.leader().equals(server.self()));
        assertThat(server.holdsLease(session)).isFalse();
    }

    @Test
    void refusesAServerThatSeesOtherStorage() throws Exception {
        join("a", Role.ROLE_COORDINATOR);
        ObjectStore other = new MemoryStorage().objects();

        assertRefused(settings, new ClusterIdentity(other, other), "storage.uri is not the cluster's");
        assertRefused(settings, new ClusterIdentity(storage, other), "log.uri is not the cluster's");
        assertThat(other.list("")).isEmpty();
    }

    @Test
    void theLeaseChangesOnlyWhileNoServerRuns() {
        ZooKeeperMembership first = join("a", Role.ROLE_COORDINATOR);
        settings = settings.with(Map.of("lease.duration", "5s"));
        assertRefused(settings, new ClusterIdentity(storage, storage), "5000ms here but 600ms");

        first.close();

        assertThat(join("b", Role.ROLE_COORDINATOR).self()).isPresent();
    }

    @Test
    void aPasswordClosesEveryNode() throws Exception {
        Settings without = settings;
        settings = settings.with(Map.of("zookeeper.password", "right"));
        String session = sessionOf(join("a", Role.ROLE_COORDINATOR));

        assertRefused(
                settings.with(Map.of("zookeeper.password", "wrong")),
                new ClusterIdentity(storage, storage),
                "zookeeper.password");
        try (CuratorFramework client = connect(without)) {
            for (String path : List.of("", "/terms", "/members", "/members/" + session)) {
                assertThatThrownBy(() -> client.getData().forPath("/sinter" + path))
                        .isInstanceOf(KeeperException.NoAuthException.class);
            }
        }
    }

    @Test
    void givesUpOnAZooKeeperThatNeverAnswers() throws Exception {
        zooKeeper.stop();
        Settings impatient = settings.with(Map.of("zookeeper.start-timeout", "100ms"));

        assertThatThrownBy(
                        create("a", Role.ROLE_COORDINATOR, impatient, new ClusterIdentity(storage, storage))
                                ::awaitAdmission)
                .isInstanceOf(ServiceException.class)
                .hasMessageContaining("does not answer at 127.0.0.1:" + zooKeeper.getPort());
    }

    private ZooKeeperMembership join(String id, Role role) {
        ZooKeeperMembership membership = create(id, role, settings, new ClusterIdentity(storage, storage));
        membership.awaitAdmission();
        membership.join();
        eventually(() -> membership.self().isPresent());
        return membership;
    }

    private ZooKeeperMembership create(String id, Role role, Settings given, ClusterIdentity identity) {
        Member member = Member.newBuilder().setId(id).setRole(role).build();
        ZooKeeperMembership membership = new ZooKeeperMembership(member, given, Optional.empty(), identity);
        started.add(membership);
        return membership;
    }

    private void assertRefused(Settings given, ClusterIdentity identity, String reason) {
        assertThatThrownBy(create("x", Role.ROLE_REGION_SERVER, given, identity)::awaitAdmission)
                .isInstanceOf(SettingException.class)
                .hasMessageContaining(reason);
    }

    private static boolean hasAnotherSession(Membership server, String old) {
        return server.self()
                .map(Member::getSession)
                .filter(session -> !session.equals(old) && server.holdsLease(session))
                .isPresent();
    }

    private static String sessionOf(Membership server) {
        return server.self().orElseThrow().getSession();
    }

    private static CuratorFramework connect(Settings settings) throws InterruptedException {
        CuratorFramework client = new ZooKeeperConnection(settings, Optional.empty()).newClient();
        client.start();
        client.blockUntilConnected();
        return client;
    }

    private static TestingServer zooKeeperOn(int port) throws Exception {
        Map<String, Object> options =
                Map.of("maxSessionTimeout", "60000", "clientPortAddress", "127.0.0.1", "forceSync", "no");
        return new TestingServer(new InstanceSpec(null, port, -1, -1, true, -1, 100, -1, options, "127.0.0.1"), true);
    }

    private static void eventually(Callable<Boolean> condition) {
        await().atMost(Duration.ofMinutes(1))
                .pollInterval(Duration.ofMillis(10))
                .until(condition);
    }
}
