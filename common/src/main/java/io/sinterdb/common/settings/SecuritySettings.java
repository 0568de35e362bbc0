package io.sinterdb.common.settings;

/** Certificates, tokens and passwords. */
public final class SecuritySettings {
    public static final Setting<String> TLS_IDENTITY = Setting.server(
            "tls.identity",
            ValueType.TEXT,
            "",
            "PEM file with this server's private key (PKCS #8) and certificate chain. Giving it turns security on.");
    public static final Setting<String> TLS_CA = Setting.server(
            "tls.ca",
            ValueType.TEXT,
            "",
            "PEM file with the cluster's certificate authorities. Whoever holds a certificate from one is trusted as a server.");
    public static final Setting<String> TOKENS_FILE = Setting.server(
            "tokens.file",
            ValueType.TEXT,
            "",
            "File of clients' tokens and rights, as 'sinter token' writes it. Changes apply within seconds.");
    public static final Setting<String> ZOOKEEPER_PASSWORD = new Setting<>(
            "zookeeper.password",
            Setting.Scope.SECRET,
            ValueType.TEXT,
            "",
            "Password under which servers create their nodes in ZooKeeper, and without which nobody can read them.");
    public static final Setting<Boolean> ZOOKEEPER_TLS = Setting.server(
            "zookeeper.tls",
            ValueType.FLAG,
            "true",
            "Whether a server that has tls.identity also uses it with ZooKeeper. False sends the password in the clear.");
    public static final Setting<Boolean> ALLOW_INSECURE = Setting.server(
            "security.allow-insecure",
            ValueType.FLAG,
            "false",
            "Lets a server listen beyond loopback without TLS, tokens and a ZooKeeper password.");

    private SecuritySettings() {}
}
