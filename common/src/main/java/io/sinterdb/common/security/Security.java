package io.sinterdb.common.security;

import static io.sinterdb.common.settings.SecuritySettings.ALLOW_INSECURE;
import static io.sinterdb.common.settings.SecuritySettings.TLS_CA;
import static io.sinterdb.common.settings.SecuritySettings.TLS_IDENTITY;
import static io.sinterdb.common.settings.SecuritySettings.TOKENS_FILE;
import static io.sinterdb.common.settings.SecuritySettings.ZOOKEEPER_PASSWORD;

import io.grpc.ServerInterceptor;
import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** What guards a secured server. It is all or nothing, since tokens without TLS would travel in the clear. */
public record Security(Tls tls, Authenticator authenticator) {
    /** Returns nothing where security is off. Throws {@link SettingException} where it is half on, or must be on. */
    public static Optional<Security> of(Settings settings, InetAddress listening) {
        List<Setting<String>> together = List.of(TLS_IDENTITY, TLS_CA, TOKENS_FILE);
        List<String> missing = missing(settings, together);
        if (!missing.isEmpty() && missing.size() < together.size()) {
            throw new SettingException(
                    "tls.identity, tls.ca and tokens.file go together; also set " + String.join(" and ", missing));
        }
        checkExposure(settings, listening, List.of(TLS_IDENTITY, TLS_CA, TOKENS_FILE, ZOOKEEPER_PASSWORD));
        return Tls.of(settings).map(tls -> new Security(tls, new Authenticator(Path.of(settings.get(TOKENS_FILE)))));
    }

    /** Refuses to listen beyond loopback without each of {@code needed}, unless the operator allows it by name. */
    public static void checkExposure(Settings settings, InetAddress listening, List<Setting<String>> needed) {
        List<String> missing = missing(settings, needed);
        if (!listening.isLoopbackAddress() && !missing.isEmpty() && !settings.get(ALLOW_INSECURE)) {
            throw new SettingException("bind.host " + listening.getHostAddress()
                    + " would open the cluster to anyone on the network; set " + String.join(", ", missing)
                    + ", or security.allow-insecure=true");
        }
    }

    /** Closes every gRPC method to callers that {@link AccessRules} does not admit. */
    public ServerInterceptor interceptor() {
        return new AccessInterceptor(authenticator);
    }

    private static List<String> missing(Settings settings, List<Setting<String>> needed) {
        return needed.stream()
                .filter(setting -> settings.get(setting).isEmpty())
                .map(Setting::name)
                .toList();
    }
}
