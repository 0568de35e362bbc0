package io.sinterdb.client;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.TlsChannelCredentials;
import io.sinterdb.client.internal.Connection;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a cluster. It is thread-safe, and calls that overlap share frames on the wire, so make one and share
 * it. It connects when first used.
 *
 * <pre>{@code
 * try (SinterClient client = SinterClient.connect("127.0.0.1:7400")) {
 *     client.admin().createTable("users");
 *     client.table("users").put("ada", "Ada Lovelace");
 * }
 * }</pre>
 */
public final class SinterClient implements AutoCloseable {
    private final Connection connection;
    private final Duration deadline;

    private SinterClient(Connection.Options options) {
        connection = new Connection(options);
        deadline = options.deadline();
    }

    /** Returns a client with default settings, for the given {@linkplain Builder#seeds seeds}. */
    public static SinterClient connect(String... seeds) {
        return builder().seeds(seeds).build();
    }

    /** Returns a builder with default settings. */
    public static Builder builder() {
        return new Builder();
    }

    /** Returns a table by name. Whether it exists shows when it is used. */
    public Table table(String name) {
        return new Table(connection, Objects.requireNonNull(name), deadline);
    }

    /** Returns the operations on tables and on the cluster. */
    public Admin admin() {
        return new Admin(connection.admin());
    }

    /** Fails the calls that are pending, and frees the client's thread and sockets. */
    @Override
    public void close() {
        connection.close();
    }

    static Duration checkTime(String what, Duration time) {
        if (time.compareTo(Duration.ofMillis(1)) < 0 || time.compareTo(Duration.ofDays(365)) > 0) {
            throw new IllegalArgumentException("the " + what + " must be from 1 ms to a year");
        }
        return time;
    }

    /** A client's settings. A bad one throws {@link IllegalArgumentException} with a line that says what to give. */
    public static final class Builder {
        private List<String> seeds = List.of("127.0.0.1:7400");
        private Duration deadline = Duration.ofSeconds(30);
        private Duration connectTimeout = Duration.ofSeconds(10);
        private long maxPendingBytes = 128 << 20;
        private @Nullable ChannelCredentials tls;
        private @Nullable String token;

        private Builder() {}

        /**
         * Sets the servers to ask for the rest, each as {@code HOST:PORT} or several with commas between. Servers of
         * any role will do. The default is {@code 127.0.0.1:7400}.
         */
        @CanIgnoreReturnValue
        public Builder seeds(String... addresses) {
            seeds = Stream.of(addresses)
                    .flatMap(list -> Stream.of(list.split(",")))
                    .map(address -> checkAddress(address.strip()))
                    .distinct()
                    .toList();
            return this;
        }

        /** Sets how long a call may take, retries included. The default, 30 seconds, outlasts a failover. */
        @CanIgnoreReturnValue
        public Builder deadline(Duration time) {
            deadline = checkTime("deadline", time);
            return this;
        }

        /**
         * Sets how soon calls give up while no seed has ever answered, so that a wrong address shows before the
         * deadline. The default is 10 seconds.
         */
        @CanIgnoreReturnValue
        public Builder connectTimeout(Duration time) {
            connectTimeout = checkTime("connect timeout", time);
            return this;
        }

        /**
         * Sets how many bytes of unanswered calls the client holds before an {@link AsyncTable} refuses more. One
         * region may take half. The default is 128 MiB.
         */
        @CanIgnoreReturnValue
        public Builder maxPendingBytes(long bytes) {
            if (bytes < 1) {
                throw new IllegalArgumentException("the limit on pending bytes must be above zero");
            }
            maxPendingBytes = bytes;
            return this;
        }

        /** Turns on TLS, trusting the authorities that the JVM trusts. */
        @CanIgnoreReturnValue
        public Builder tls() {
            tls = TlsChannelCredentials.create();
            return this;
        }

        /** Turns on TLS, trusting only the certificates in a PEM file. */
        @CanIgnoreReturnValue
        public Builder tls(Path authority) {
            try {
                byte[] pem = Files.readAllBytes(authority);
                if (CertificateFactory.getInstance("X.509")
                        .generateCertificates(new ByteArrayInputStream(pem))
                        .isEmpty()) {
                    throw new CertificateException("none found");
                }
                tls = TlsChannelCredentials.newBuilder()
                        .trustManager(new ByteArrayInputStream(pem))
                        .build();
                return this;
            } catch (IOException | CertificateException e) {
                throw new IllegalArgumentException(
                        "cannot read a certificate from " + authority + "; give the cluster's authority as a PEM file",
                        e);
            }
        }

        /** Sets the token that gives the client its rights. It needs TLS, unless every seed is on loopback. */
        @CanIgnoreReturnValue
        public Builder token(String secret) {
            if (!secret.matches("[!-~]+")) {
                throw new IllegalArgumentException(
                        "a token is printable ASCII with no spaces; check how it was copied");
            }
            token = secret;
            return this;
        }

        /** Returns the client, which its caller must close. */
        public SinterClient build() {
            if (seeds.isEmpty()) {
                throw new IllegalArgumentException("give at least one server, as HOST:PORT");
            }
            if (token != null && tls == null && !seeds.stream().allMatch(Builder::isLoopback)) {
                throw new IllegalArgumentException("the token would cross the network in the clear; turn on TLS");
            }
            ChannelCredentials credentials = tls != null ? tls : InsecureChannelCredentials.create();
            return new SinterClient(
                    new Connection.Options(seeds, credentials, token, deadline, connectTimeout, maxPendingBytes));
        }

        private static String checkAddress(String address) {
            String problem = "'" + address + "' is not a server's address; give HOST:PORT, as in 127.0.0.1:7400";
            HostAndPort parsed;
            try {
                parsed = HostAndPort.fromString(address);
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException(problem, e);
            }
            String host = parsed.getHost();
            boolean named = host.matches("\\w[\\w.-]*") || InetAddresses.isInetAddress(host);
            if (!named || parsed.getPortOrDefault(0) == 0) {
                throw new IllegalArgumentException(problem);
            }
            return address;
        }

        private static boolean isLoopback(String address) {
            String host = HostAndPort.fromString(address).getHost();
            return host.equals("localhost")
                    || (InetAddresses.isInetAddress(host)
                            && InetAddresses.forString(host).isLoopbackAddress());
        }
    }
}
