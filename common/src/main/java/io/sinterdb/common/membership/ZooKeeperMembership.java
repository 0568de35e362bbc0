package io.sinterdb.common.membership;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.sinterdb.common.membership.ClusterNodes.Seat;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.security.Tls;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.state.ConnectionState;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.Watcher;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Membership, election and the lease through ZooKeeper. The coordinator that joined first leads.
 *
 * <p>A session is one ephemeral node, under a name that is tried once, so a node that is gone never comes back. Each
 * write to it renews the lease from the moment of sending. One thread does all the talking, in rounds.
 */
public final class ZooKeeperMembership implements Membership, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ZooKeeperMembership.class);
    private static final int RENEWALS_PER_LEASE = 6;

    private record Lease(Member member, long endNanos) {}

    private record View(List<Member> members, Optional<Member> leader) {}

    private final Member announced;
    private final Settings settings;
    private final ClusterIdentity identity;
    private final ZooKeeperConnection connection;
    private final long leaseNanos;
    private final long patienceNanos;
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private final ScheduledThreadPoolExecutor thread = new ScheduledThreadPoolExecutor(
            1,
            new ThreadFactoryBuilder()
                    .setNameFormat("membership")
                    .setDaemon(true)
                    .build(),
            new ThreadPoolExecutor.DiscardPolicy());
    private final Watcher watcher = event -> thread.execute(this::refresh);

    private volatile @Nullable Lease lease;
    private volatile View view = new View(List.of(), Optional.empty());
    private volatile String problem = "";
    private volatile boolean closed;
    private volatile ClusterNodes nodes;

    // Owned by the thread.
    private final List<Member> abandoned = new ArrayList<>();
    private boolean joined;
    private boolean stale = true;
    private long contactNanos;

    /** Starts to connect. {@code announced} is this server, but for its session. */
    public ZooKeeperMembership(Member announced, Settings settings, Optional<Tls> tls, ClusterIdentity identity) {
        this.announced = announced;
        this.settings = settings;
        this.identity = identity;
        this.connection = new ZooKeeperConnection(settings, tls);
        this.leaseNanos = settings.get(ClusterSettings.LEASE).toNanos();
        this.patienceNanos = 2 * settings.get(ClusterSettings.SESSION_TIMEOUT).toNanos();
        this.nodes = connect();
    }

    /**
     * Waits for ZooKeeper, before {@link #join}. Throws {@link SettingException} if the cluster would not have this
     * server, and {@link ServiceException} if ZooKeeper or storage does not answer.
     */
    public void awaitAdmission() {
        long deadline =
                System.nanoTime() + settings.get(ClusterSettings.START_TIMEOUT).toNanos();
        String cause = unreachable();
        while (System.nanoTime() - deadline < 0) {
            try {
                nodes.requireConnection();
                nodes.acceptTerms();
                return;
            } catch (SettingException e) {
                throw e;
            } catch (KeeperException.NoAuthException e) {
                throw new SettingException(describe(e));
            } catch (Exception e) {
                cause = describe(e);
            }
            Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(25));
        }
        throw new ServiceException(Code.UNAVAILABLE, cause);
    }

    @Override
    public void join() {
        thread.execute(() -> {
            joined = true;
            contactNanos = System.nanoTime();
        });
        // The writes also tell a live connection from a dead one, so a long lease must not make them rare.
        long period = Math.min(leaseNanos / RENEWALS_PER_LEASE, patienceNanos / 8);
        thread.scheduleWithFixedDelay(this::round, 0, period, TimeUnit.NANOSECONDS);
    }

    @Override
    public Optional<Member> self() {
        Lease held = lease;
        return held == null || closed ? Optional.empty() : Optional.of(held.member());
    }

    @Override
    public boolean holdsLease(String session) {
        Lease held = lease;
        return held != null
                && !closed
                && held.member().getSession().equals(session)
                && System.nanoTime() - held.endNanos() < 0;
    }

    @Override
    public List<Member> members() {
        return view.members();
    }

    @Override
    public CompletableFuture<List<Member>> confirmMembers() {
        CompletableFuture<List<Member>> result = new CompletableFuture<>();
        thread.execute(() -> {
            try {
                nodes.requireConnection();
                nodes.catchUp();
                read();
                result.complete(members());
            } catch (Exception e) {
                result.completeExceptionally(new ServiceException(Code.UNAVAILABLE, describe(e), e));
            }
        });
        return result;
    }

    @Override
    public Optional<Member> leader() {
        return view.leader();
    }

    @Override
    public void onChange(Runnable listener) {
        listeners.add(listener);
    }

    /** Why the last round failed, or nothing. */
    public String problem() {
        return problem;
    }

    /** Gives up the lease, and then removes this server's node, so that nobody waits for its session to time out. */
    @Override
    public void close() {
        closed = true;
        thread.shutdownNow();
        if (!Uninterruptibles.awaitTerminationUninterruptibly(thread, Duration.ofSeconds(2))) {
            LOG.warn("A call to ZooKeeper is still under way");
        }
        nodes.close();
    }

    private ClusterNodes connect() {
        CuratorFramework client = connection.newClient();
        ClusterNodes fresh = new ClusterNodes(client, settings, identity);
        client.getConnectionStateListenable()
                .addListener((unused, state) -> thread.execute(() -> onConnection(fresh, state)));
        client.start();
        return fresh;
    }

    private void onConnection(ClusterNodes source, ConnectionState state) {
        if (!joined || !source.equals(nodes)) {
            return;
        }
        if (state == ConnectionState.LOST) {
            reconnect();
        } else if (state.isConnected()) {
            stale = true;
            round();
        }
    }

    private void round() {
        try {
            if (!nodes.isConnected() && System.nanoTime() - contactNanos > patienceNanos) {
                reconnect();
            }
            nodes.requireConnection();
            Lease held = lease;
            if (held == null) {
                startSession();
            } else {
                renew(held.member());
            }
            contactNanos = System.nanoTime();
            if (stale) {
                read();
            }
            report("");
        } catch (KeeperException.BadVersionException anotherJoinedMeanwhile) {
            thread.execute(this::round);
        } catch (Exception e) {
            report(describe(e));
        }
    }

    private void startSession() throws Exception {
        while (!abandoned.isEmpty()) {
            nodes.delete(abandoned.get(0));
            abandoned.remove(0);
        }
        int terms = nodes.acceptTerms();
        Member member =
                announced.toBuilder().setSession(UUID.randomUUID().toString()).build();
        // If the reply is lost, the node may exist all the same.
        abandoned.add(member);
        long sent = System.nanoTime();
        nodes.create(member, terms);
        abandoned.clear();
        lease = new Lease(member, sent + leaseNanos);
        stale = true;
        LOG.info("Joined the cluster");
        try {
            read();
        } finally {
            notifyListeners();
        }
    }

    private void renew(Member member) throws Exception {
        long sent = System.nanoTime();
        try {
            nodes.touch(member);
            lease = new Lease(member, sent + leaseNanos);
        } catch (KeeperException.NoNodeException e) {
            endSession();
            startSession();
        }
    }

    /** A wiped ZooKeeper turns away a client that has seen a later transaction, so only a new client will do. */
    private void reconnect() {
        endSession();
        nodes.close();
        contactNanos = System.nanoTime();
        if (!closed) {
            nodes = connect();
        }
    }

    private void endSession() {
        Lease held = lease;
        if (held != null) {
            lease = null;
            abandoned.add(held.member());
            LOG.warn("Lost the session with ZooKeeper; joining again");
            notifyListeners();
        }
    }

    private void refresh() {
        try {
            stale = true;
            nodes.requireConnection();
            read();
        } catch (Exception e) {
            LOG.debug("The next round will read the members", e);
        }
    }

    private void read() throws Exception {
        List<Seat> seats = nodes.read(watcher);
        stale = false;
        View fresh = new View(
                seats.stream()
                        .map(Seat::member)
                        .sorted(Comparator.comparing(Member::getId).thenComparing(Member::getSession))
                        .toList(),
                seats.stream()
                        .filter(seat -> seat.member().getRole() == Role.ROLE_COORDINATOR)
                        .min(Comparator.comparingLong(Seat::joined))
                        .map(Seat::member));
        if (!fresh.equals(view)) {
            view = fresh;
            notifyListeners();
        }
    }

    private void notifyListeners() {
        for (Runnable listener : listeners) {
            try {
                listener.run();
            } catch (RuntimeException e) {
                LOG.error("A listener failed", e);
            }
        }
    }

    private void report(String found) {
        if (!closed && !found.equals(problem)) {
            if (found.isEmpty()) {
                LOG.info("In touch with ZooKeeper again");
            } else {
                LOG.warn("Cannot renew the lease: {}", found);
            }
        }
        problem = found;
    }

    private String describe(Exception failure) {
        if (failure instanceof KeeperException.NoAuthException) {
            return "ZooKeeper refuses access to the cluster's nodes; give the zookeeper.password of the other servers";
        }
        if (failure instanceof KeeperException.ConnectionLossException) {
            return unreachable();
        }
        return failure instanceof SettingException || failure instanceof IOException
                ? ServiceException.of(failure).getMessage()
                : "ZooKeeper failed: " + failure.getMessage();
    }

    private String unreachable() {
        return "ZooKeeper does not answer at " + connection.servers()
                + "; start it, or check zookeeper.connect and the TLS settings";
    }
}
