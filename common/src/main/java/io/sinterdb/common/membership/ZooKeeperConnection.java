package io.sinterdb.common.membership;

import com.google.common.base.Joiner;
import io.sinterdb.common.security.Tls;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.SecuritySettings;
import io.sinterdb.common.settings.Settings;
import java.security.NoSuchAlgorithmException;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.framework.api.ACLProvider;
import org.apache.curator.retry.RetryNTimes;
import org.apache.zookeeper.ZooDefs;
import org.apache.zookeeper.client.ZKClientConfig;
import org.apache.zookeeper.data.ACL;
import org.apache.zookeeper.data.Id;
import org.apache.zookeeper.server.auth.DigestAuthenticationProvider;

/** How a server connects to ZooKeeper. */
final class ZooKeeperConnection {
    private final Settings settings;
    private final Optional<Tls> tls;

    ZooKeeperConnection(Settings settings, Optional<Tls> tls) {
        this.settings = settings;
        this.tls = tls.filter(unused -> settings.get(SecuritySettings.ZOOKEEPER_TLS));
    }

    /** The user and password for ZooKeeper's digest scheme, if there is a password. */
    static Optional<String> credentials(Settings settings) {
        String password = settings.get(SecuritySettings.ZOOKEEPER_PASSWORD);
        return password.isEmpty() ? Optional.empty() : Optional.of("sinter:" + password);
    }

    String servers() {
        return Joiner.on(',').join(settings.get(ClusterSettings.ZOOKEEPER));
    }

    /** Returns a client that has yet to be started. It retries nothing: its owner's next round does that. */
    CuratorFramework newClient() {
        int timeoutMillis =
                (int) Math.min(settings.get(ClusterSettings.SESSION_TIMEOUT).toMillis(), 1 << 28);
        CuratorFrameworkFactory.Builder builder = CuratorFrameworkFactory.builder()
                .connectString(servers())
                .ensembleTracker(false)
                .sessionTimeoutMs(timeoutMillis)
                .connectionTimeoutMs(Math.min(timeoutMillis, 1_000))
                .retryPolicy(new RetryNTimes(0, 0))
                .defaultData(new byte[0])
                .dontUseContainerParents()
                .zkClientConfig(config());
        credentials(settings).map(PasswordOnly::new).ifPresent(builder::aclProvider);
        return builder.build();
    }

    private ZKClientConfig config() {
        ZKClientConfig config = new ZKClientConfig();
        // Looking for a SASL principal costs a reverse DNS lookup at every connection.
        boolean hasLogin = System.getProperty("java.security.auth.login.config") != null;
        config.setProperty(ZKClientConfig.ENABLE_CLIENT_SASL_KEY, String.valueOf(hasLogin));
        tls.ifPresent(files -> {
            config.setProperty(ZKClientConfig.SECURE_CLIENT, "true");
            config.setProperty(
                    ZKClientConfig.ZOOKEEPER_CLIENT_CNXN_SOCKET, "org.apache.zookeeper.ClientCnxnSocketNetty");
            files.zooKeeperProperties("zookeeper.ssl.").forEach(config::setProperty);
        });
        return config;
    }

    private static final class PasswordOnly implements ACLProvider {
        private final ACL acl;

        PasswordOnly(String credentials) {
            try {
                Id holder = new Id("digest", DigestAuthenticationProvider.generateDigest(credentials));
                acl = new ACL(ZooDefs.Perms.ALL, holder);
            } catch (NoSuchAlgorithmException e) {
                throw new IllegalStateException("this Java runtime lacks ZooKeeper's digest", e);
            }
        }

        @Override
        public List<ACL> getDefaultAcl() {
            // ZooKeeper asks the list whether it contains null, which List.of refuses to answer.
            return Collections.singletonList(acl);
        }

        @Override
        public List<ACL> getAclForPath(String path) {
            return getDefaultAcl();
        }
    }
}
