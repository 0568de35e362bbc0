package io.sinterdb.clustertests.harness;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Base64;
import java.util.List;

/**
 * A self-signed certificate for 127.0.0.1, made by the JDK's own tool. It is its own authority.
 *
 * @param identity the key and the certificate, as {@code tls.identity} takes them
 * @param authority the certificate alone
 */
public record Certificates(Path identity, Path authority) {
    private static final String PASSWORD = "unimportant";

    public static Certificates create(Path directory, String name) throws Exception {
        Path store = directory.resolve(name + ".p12");
        String options = "-J-XX:TieredStopAtLevel=1 -genkeypair -alias key -keyalg EC -validity 2 -dname CN=" + name
                + " -ext san=ip:127.0.0.1 -ext eku=serverAuth,clientAuth -storepass " + PASSWORD + " -keystore";
        ProcessBuilder keytool = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
        keytool.command().addAll(List.of(options.split(" ", -1)));
        keytool.command().add(store.toString());
        Process process = keytool.redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), US_ASCII);
        assertThat(process.waitFor()).as(output).isZero();

        KeyStore keys = KeyStore.getInstance(store.toFile(), PASSWORD.toCharArray());
        String certificate = pem("CERTIFICATE", keys.getCertificate("key").getEncoded());
        String key =
                pem("PRIVATE KEY", keys.getKey("key", PASSWORD.toCharArray()).getEncoded());
        return new Certificates(
                Files.writeString(directory.resolve(name + ".pem"), key + certificate),
                Files.writeString(directory.resolve(name + "-ca.pem"), certificate));
    }

    private static String pem(String kind, byte[] content) {
        return "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n"
                .formatted(kind, Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(content));
    }
}
