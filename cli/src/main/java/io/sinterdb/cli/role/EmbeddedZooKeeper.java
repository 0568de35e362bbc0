package io.sinterdb.cli.role;

import com.google.common.base.Throwables;
import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import io.sinterdb.common.security.Security;
import io.sinterdb.common.security.Tls;
import io.sinterdb.common.server.Endpoints;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.SecuritySettings;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.ZooKeeperSettings;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import javax.security.sasl.SaslException;
import org.apache.zookeeper.server.DatadirCleanupManager;
import org.apache.zookeeper.server.ServerConfig;
import org.apache.zookeeper.server.ZooKeeperServer;
import org.apache.zookeeper.server.ZooKeeperServerMain;
import org.apache.zookeeper.server.quorum.QuorumPeer;
import org.apache.zookeeper.server.quorum.QuorumPeerConfig;
import org.apache.zookeeper.server.quorum.QuorumPeerMain;
import org.jspecify.annotations.Nullable;

/** A ZooKeeper server, alone or in an ensemble, configured from Sinter's settings. */
public final class EmbeddedZooKeeper implements AutoCloseable {
    private static final int DEFAULT_PORT = 2181;
    private static final int TICK_MILLIS = 250;

    private final String address;
    private final Engine engine;
    private final DatadirCleanupManager cleaner;
    private final CompletableFuture<Void> started = new CompletableFuture<>();
    private final CompletableFuture<Void> stopped = new CompletableFuture<>();

    private interface Engine {
        /** Blocks until the server stops. */
        void run(QuorumPeerConfig config) throws Exception;

        boolean isServing();

        void close();
    }

    private EmbeddedZooKeeper(String address, QuorumPeerConfig config) {
        this.address = address;
        this.engine = config.isDistributed() ? new EnsembleMember() : new Standalone();
        this.cleaner = new DatadirCleanupManager(config.getDataDir(), config.getDataLogDir(), 3, 1);
        Thread thread = new Thread(() -> run(config), "zookeeper");
        thread.setDaemon(true);
        thread.start();
    }

    /** Returns once the server listens. Synchronized, because ZooKeeper takes its options from system properties. */
    public static synchronized EmbeddedZooKeeper start(Settings settings) throws IOException {
        Endpoints endpoints = new Endpoints(settings);
        Optional<Tls> tls = settings.get(SecuritySettings.ZOOKEEPER_TLS) ? Tls.of(settings) : Optional.empty();
        checkExposure(settings, endpoints.listening());
        int port = endpoints.probe(List.of(settings.get(ClusterSettings.PORT).orElse(DEFAULT_PORT)), "port");
        Path directory = Path.of(settings.get(ZooKeeperSettings.DIRECTORY)).toAbsolutePath();
        Properties properties = properties(settings, directory, tls);
        String kind = tls.isPresent() ? "secureClientPort" : "clientPort";
        properties.setProperty(kind, Integer.toString(port));
        properties.setProperty(kind + "Address", InetAddresses.toAddrString(endpoints.listening()));
        try {
            Files.createDirectories(directory);
        } catch (IOException e) {
            throw new SettingException("zookeeper.dir " + directory + " cannot be created; choose another");
        }
        Optional<List<HostAndPort>> ensemble = settings.get(ZooKeeperSettings.ENSEMBLE);
        if (ensemble.isPresent()) {
            int id = idIn(ensemble.get(), settings, endpoints);
            Files.writeString(directory.resolve("myid"), id + "\n");
            addEnsemble(properties, ensemble.get());
        }
        try {
            QuorumPeerConfig config = new QuorumPeerConfig();
            config.parseProperties(properties);
            String address =
                    HostAndPort.fromParts(endpoints.advertisedHost(), port).toString();
            EmbeddedZooKeeper server = new EmbeddedZooKeeper(address, config);
            server.started.join();
            server.cleaner.start();
            return server;
        } catch (QuorumPeerConfig.ConfigException | CompletionException e) {
            throw new IOException(
                    "ZooKeeper did not start: " + Throwables.getRootCause(e).getMessage()
                            + "; if its data is damaged, delete " + directory + ", which Sinter rebuilds",
                    e);
        }
    }

    public String address() {
        return address;
    }

    /** Whether clients are served, which in an ensemble takes a quorum. */
    boolean isServing() {
        return !stopped.isDone() && engine.isServing();
    }

    public CompletableFuture<Void> stopped() {
        return stopped;
    }

    @Override
    public void close() {
        cleaner.shutdown();
        engine.close();
        stopped.join();
    }

    private void run(QuorumPeerConfig config) {
        try {
            engine.run(config);
        } catch (Exception e) {
            started.completeExceptionally(e);
        } finally {
            started.completeExceptionally(new IOException("it stopped at once"));
            stopped.complete(null);
        }
    }

    private static void checkExposure(Settings settings, InetAddress listening) {
        Settings inForce = settings.get(SecuritySettings.ZOOKEEPER_TLS)
                ? settings
                : settings.with(SecuritySettings.TLS_IDENTITY, "");
        Security.checkExposure(inForce, listening, List.of(SecuritySettings.TLS_IDENTITY));
    }

    private static Properties properties(Settings settings, Path directory, Optional<Tls> tls) {
        Properties properties = new Properties();
        properties.setProperty("dataDir", directory.toString());
        // Sessions expire on a tick, so a short one keeps failover close to the session timeout.
        properties.setProperty("tickTime", Integer.toString(TICK_MILLIS));
        properties.setProperty("maxSessionTimeout", "600000");
        // An ensemble must notice a lost leader early enough to elect another before sessions end.
        long sessionTicks =
                Math.min(settings.get(ClusterSettings.SESSION_TIMEOUT).toMillis(), 600_000) / TICK_MILLIS;
        properties.setProperty("syncLimit", Long.toString(Math.max(4, sessionTicks / 2)));
        properties.setProperty("initLimit", Long.toString(Math.max(40, sessionTicks)));
        properties.setProperty("maxClientCnxns", "1000");
        properties.setProperty("preAllocSize", "1024");
        properties.setProperty("forceSync", settings.get(ZooKeeperSettings.SYNC) ? "yes" : "no");
        properties.setProperty("admin.enableServer", "false");
        properties.setProperty("4lw.commands.whitelist", "ruok,srvr");
        properties.setProperty("sslQuorum", String.valueOf(tls.isPresent()));
        properties.setProperty(
                "serverCnxnFactory",
                "org.apache.zookeeper.server." + (tls.isPresent() ? "Netty" : "NIO") + "ServerCnxnFactory");
        for (String prefix : List.of("ssl.", "ssl.quorum.")) {
            tls.ifPresent(files -> properties.putAll(files.zooKeeperProperties(prefix)));
            // A certificate from the cluster's authority admits a caller, from whichever of its addresses.
            properties.setProperty(prefix + "clientHostnameVerification", "false");
        }
        return properties;
    }

    private static int idIn(List<HostAndPort> ensemble, Settings settings, Endpoints endpoints) {
        List<String> hosts = ensemble.stream().map(HostAndPort::getHost).toList();
        String host = endpoints.advertisedHost();
        int id = settings.get(ZooKeeperSettings.ID)
                .orElse(hosts.indexOf(host) == hosts.lastIndexOf(host) ? hosts.indexOf(host) + 1 : 0);
        if (id < 1 || id > hosts.size()) {
            throw new SettingException("cannot tell which member of zookeeper.ensemble " + host
                    + " is; set zookeeper.id to its place in the list, from 1 to " + hosts.size());
        }
        // The ensemble's own ports listen on the address that the list gives, whatever bind.host says.
        HostAndPort own = ensemble.get(id - 1);
        Endpoints peerPorts = new Endpoints(settings.with(ClusterSettings.BIND_HOST, own.getHost()));
        checkExposure(settings, peerPorts.listening());
        peerPorts.probe(List.of(own.getPort()), "zookeeper.ensemble");
        peerPorts.probe(List.of(own.getPort() + 1), "zookeeper.ensemble");
        return id;
    }

    private static void addEnsemble(Properties properties, List<HostAndPort> ensemble) {
        for (int i = 0; i < ensemble.size(); i++) {
            HostAndPort member = ensemble.get(i);
            properties.setProperty("server." + (i + 1), member + ":" + (member.getPort() + 1));
        }
        // Without a limit a vote to a lost host waits seconds, and sessions expire meanwhile.
        properties.setProperty("cnxTimeout", "1000");
    }

    private final class Standalone extends ZooKeeperServerMain implements Engine {
        @Override
        public void run(QuorumPeerConfig config) throws Exception {
            ServerConfig alone = new ServerConfig();
            alone.readFrom(config);
            runFromConfig(alone);
        }

        @Override
        protected void serverStarted() {
            started.complete(null);
        }

        @Override
        public boolean isServing() {
            return started.isDone();
        }
    }

    private final class EnsembleMember extends QuorumPeerMain implements Engine {
        private volatile @Nullable QuorumPeer peer;

        @Override
        public void run(QuorumPeerConfig config) throws Exception {
            runFromConfig(config);
        }

        @Override
        protected QuorumPeer getQuorumPeer() throws SaslException {
            QuorumPeer created = new QuorumPeer() {
                @Override
                public synchronized void start() {
                    super.start();
                    started.complete(null);
                }
            };
            peer = created;
            return created;
        }

        @Override
        public boolean isServing() {
            QuorumPeer running = peer;
            ZooKeeperServer server = running == null ? null : running.getActiveServer();
            return server != null && server.isRunning();
        }
    }
}
