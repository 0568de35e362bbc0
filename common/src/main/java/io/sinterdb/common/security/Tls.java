package io.sinterdb.common.security;

import io.grpc.ChannelCredentials;
import io.grpc.ServerCredentials;
import io.grpc.TlsChannelCredentials;
import io.grpc.TlsServerCredentials;
import io.sinterdb.common.settings.SecuritySettings;
import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import java.io.File;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.apache.zookeeper.util.PemReader;

/** A server's certificate and the authorities that it trusts, in the forms that gRPC, HTTP and ZooKeeper take. */
public final class Tls {
    private final File identity;
    private final File authorities;
    private final KeyManagerFactory keys;
    private final TrustManagerFactory trust;
    private final X509Certificate certificate;

    private Tls(File identity, File authorities) throws IOException, GeneralSecurityException {
        this.identity = identity;
        this.authorities = authorities;
        X509Certificate[] chain = PemReader.readCertificateChain(identity).toArray(X509Certificate[]::new);
        KeyStore trusted = PemReader.loadTrustStore(authorities);
        if (chain.length == 0 || trusted.size() == 0) {
            throw new GeneralSecurityException((chain.length == 0 ? identity : authorities) + " holds no certificate");
        }
        certificate = chain[0];
        checkPair(PemReader.loadPrivateKey(identity, Optional.empty()), certificate);
        keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(PemReader.loadKeyStore(identity, identity, Optional.empty()), new char[0]);
        trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(trusted);
        // What every peer will check, found now rather than as a failed handshake in somebody else's log.
        X509TrustManager peer = (X509TrustManager) trust.getTrustManagers()[0];
        certificate.checkValidity();
        peer.checkClientTrusted(chain, "UNKNOWN");
        peer.checkServerTrusted(chain, "UNKNOWN");
    }

    /** Returns nothing where security is off. Throws {@link SettingException} if the files cannot serve. */
    public static Optional<Tls> of(Settings settings) {
        if (settings.get(SecuritySettings.TLS_IDENTITY).isEmpty()) {
            return Optional.empty();
        }
        File identity = file(settings, SecuritySettings.TLS_IDENTITY);
        File authorities = file(settings, SecuritySettings.TLS_CA);
        try {
            return Optional.of(new Tls(identity, authorities));
        } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
            throw new SettingException("tls.identity " + identity + " cannot be used: " + e.getMessage()
                    + "; it must hold an unencrypted PKCS #8 key and a current certificate from tls.ca that allows"
                    + " both serverAuth and clientAuth");
        }
    }

    public long expiryMillis() {
        return certificate.getNotAfter().toInstant().toEpochMilli();
    }

    /** Servers present a certificate; clients present a token instead. */
    public ServerCredentials serverCredentials() {
        return TlsServerCredentials.newBuilder()
                .keyManager(keys.getKeyManagers())
                .trustManager(trust.getTrustManagers())
                .clientAuth(TlsServerCredentials.ClientAuth.OPTIONAL)
                .build();
    }

    public ChannelCredentials channelCredentials() {
        return TlsChannelCredentials.newBuilder()
                .keyManager(keys.getKeyManagers())
                .trustManager(trust.getTrustManagers())
                .build();
    }

    public SSLContext context() {
        try {
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every Java runtime has TLS", e);
        }
    }

    /** ZooKeeper's properties for these files, each name starting with {@code prefix}. */
    public Map<String, String> zooKeeperProperties(String prefix) {
        Map<String, String> properties = new LinkedHashMap<>();
        properties.put(prefix + "keyStore.location", identity.getAbsolutePath());
        properties.put(prefix + "keyStore.type", "PEM");
        properties.put(prefix + "trustStore.location", authorities.getAbsolutePath());
        properties.put(prefix + "trustStore.type", "PEM");
        return properties;
    }

    private static void checkPair(PrivateKey key, X509Certificate certificate) throws GeneralSecurityException {
        Signature signature =
                Signature.getInstance(key.getAlgorithm().equals("EC") ? "SHA256withECDSA" : "SHA256withRSA");
        signature.initSign(key);
        byte[] signed = signature.sign();
        signature.initVerify(certificate.getPublicKey());
        if (!signature.verify(signed)) {
            throw new GeneralSecurityException("its key does not belong to its first certificate");
        }
    }

    private static File file(Settings settings, Setting<String> setting) {
        File file = new File(settings.get(setting));
        if (!file.isFile() || !file.canRead()) {
            throw new SettingException(setting.name() + " must name a readable PEM file");
        }
        return file;
    }
}
