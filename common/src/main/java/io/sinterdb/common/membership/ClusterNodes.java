package io.sinterdb.common.membership;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.Member;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.curator.framework.CuratorFramework;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.Watcher;
import org.apache.zookeeper.data.Stat;

/**
 * The cluster's nodes, through one ZooKeeper client. Every method blocks, and one thread calls them.
 *
 * <pre>
 * ROOT/terms            "1 CLUSTER-ID LEASE-MILLIS": what every member must agree on
 * ROOT/members/SESSION  an ephemeral Member, whose content never changes
 * </pre>
 */
final class ClusterNodes implements AutoCloseable {
    private static final String TERMS_VERSION = "1";

    /** A member, and its place in the order of joining. */
    record Seat(Member member, long joined) {}

    private final CuratorFramework client;
    private final ClusterIdentity identity;
    private final String terms;
    private final String members;
    private final String leaseMillis;
    private final Map<String, Seat> seats = new HashMap<>();
    private Optional<String> unsentCredentials;

    ClusterNodes(CuratorFramework client, Settings settings, ClusterIdentity identity) {
        this.client = client;
        this.identity = identity;
        this.unsentCredentials = ZooKeeperConnection.credentials(settings);
        this.terms = settings.get(ClusterSettings.ZOOKEEPER_ROOT) + "/terms";
        this.members = settings.get(ClusterSettings.ZOOKEEPER_ROOT) + "/members";
        this.leaseMillis = Long.toString(settings.get(ClusterSettings.LEASE).toMillis());
    }

    boolean isConnected() {
        return client.getZookeeperClient().isConnected();
    }

    /**
     * Throws unless there is a connection, and gives the password the first time. Sent along with the request to
     * connect, it can be answered first by a busy TLS server, which breaks the connection.
     */
    void requireConnection() throws Exception {
        if (!isConnected()) {
            throw new KeeperException.ConnectionLossException();
        }
        if (unsentCredentials.isPresent()) {
            client.getZookeeperClient()
                    .getZooKeeper()
                    .addAuthInfo("digest", unsentCredentials.get().getBytes(UTF_8));
            unsentCredentials = Optional.empty();
        }
    }

    /**
     * Founds the cluster's nodes if there are none, and throws {@link SettingException} if this server does not fit.
     *
     * @return the version of the terms that it accepted
     */
    int acceptTerms() throws Exception {
        if (client.checkExists().forPath(terms) == null) {
            String id = identity.findOrCreate();
            identity.check(id);
            createIfAbsent(members, new byte[0]);
            createIfAbsent(terms, termsOf(id));
        }
        Stat stat = new Stat();
        List<String> agreed = Splitter.on(' ')
                .splitToList(new String(client.getData().storingStatIn(stat).forPath(terms), UTF_8));
        if (agreed.size() != 3
                || !agreed.get(0).equals(TERMS_VERSION)
                || !agreed.get(1).matches("[0-9a-f-]+")) {
            throw new SettingException("ZooKeeper's node " + terms
                    + " was not written by this release of Sinter; upgrade, or choose another zookeeper.root");
        }
        identity.check(agreed.get(1));
        if (agreed.get(2).equals(leaseMillis)) {
            return stat.getVersion();
        }
        if (!client.getChildren().forPath(members).isEmpty()) {
            throw new SettingException("lease.duration is " + leaseMillis + "ms here but " + agreed.get(2)
                    + "ms on the running servers; give it theirs, or stop them all before changing it");
        }
        // Joining raises the version, so this fails if anybody joined since the terms were read.
        return client.setData()
                .withVersion(stat.getVersion())
                .forPath(terms, termsOf(agreed.get(1)))
                .getVersion();
    }

    /** Creates the member's node, under the very terms that it accepted. */
    void create(Member member, int termsVersion) throws Exception {
        byte[] content = client.getData().forPath(terms);
        client.transaction()
                .forOperations(
                        client.transactionOp()
                                .setData()
                                .withVersion(termsVersion)
                                .forPath(terms, content),
                        client.transactionOp()
                                .create()
                                .withMode(CreateMode.EPHEMERAL)
                                .forPath(pathOf(member), member.toByteArray()));
    }

    /** Throws {@link KeeperException.NoNodeException} if the member's node is gone. */
    void touch(Member member) throws Exception {
        client.setData().forPath(pathOf(member), member.toByteArray());
    }

    void delete(Member member) throws Exception {
        client.delete().quietly().forPath(pathOf(member));
    }

    /** A write passes through the quorum, and later reads follow it. ZooKeeper's own sync promises less. */
    void catchUp() throws Exception {
        client.setData().forPath(members, new byte[0]);
    }

    /** Reads the members, and tells {@code watcher} of the next change. Renewals do not count as changes. */
    List<Seat> read(Watcher watcher) throws Exception {
        List<String> sessions = client.getChildren().usingWatcher(watcher).forPath(members);
        seats.keySet().retainAll(sessions);
        for (String session : sessions) {
            if (!seats.containsKey(session)) {
                readSeat(session);
            }
        }
        return new ArrayList<>(seats.values());
    }

    /** Ends the ZooKeeper session, and with it the nodes that it created. */
    @Override
    public void close() {
        client.close();
    }

    private void readSeat(String session) throws Exception {
        Stat stat = new Stat();
        try {
            byte[] content = client.getData().storingStatIn(stat).forPath(members + "/" + session);
            seats.put(session, new Seat(Member.parseFrom(content), stat.getCzxid()));
        } catch (KeeperException.NoNodeException ignored) {
            // It left after the listing.
        }
    }

    private void createIfAbsent(String path, byte[] content) throws Exception {
        try {
            client.create().creatingParentsIfNeeded().forPath(path, content);
        } catch (KeeperException.NodeExistsException ignored) {
            // Another server was first.
        }
    }

    private byte[] termsOf(String id) {
        return String.join(" ", TERMS_VERSION, id, leaseMillis).getBytes(UTF_8);
    }

    private String pathOf(Member member) {
        return members + "/" + member.getSession();
    }
}
