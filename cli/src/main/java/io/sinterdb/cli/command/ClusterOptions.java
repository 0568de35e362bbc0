package io.sinterdb.cli.command;

import com.google.common.net.HostAndPort;
import io.sinterdb.client.SinterClient;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How to reach a cluster. Each option falls back on an environment variable. */
public final class ClusterOptions {
    private static final String DEFAULT_CLUSTER = "127.0.0.1:7400";
    private static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(30);
    private static final Duration FIRST_CONTACT = Duration.ofSeconds(5);
    private static final Duration SLOW_CONTACT = Duration.ofSeconds(25);
    private static final int PROBE_MILLIS = 300;

    @Option(
            names = "--cluster",
            order = 1,
            paramLabel = "HOST:PORT[,...]",
            description = "Servers to contact. Default: SINTER_CLUSTER, or " + DEFAULT_CLUSTER + ".")
    private @Nullable String cluster;

    @Option(
            names = "--timeout",
            order = 2,
            paramLabel = "TIME",
            description = "Limit on each request. Default: 30s, or 5s if nothing listens.")
    private @Nullable Duration timeout;

    @Option(names = "--tls", order = 3, description = "Use TLS, with the system's authorities. Or set SINTER_TLS=true.")
    private boolean tls;

    @Option(
            names = "--tls-ca",
            order = 4,
            paramLabel = "FILE",
            description = "Use TLS, with this authority. Default: SINTER_TLS_CA.")
    private @Nullable String authority;

    @Option(
            names = "--token-file",
            order = 5,
            paramLabel = "FILE",
            description = "A file that holds the token. Default: SINTER_TOKEN_FILE, or the token in SINTER_TOKEN.")
    private @Nullable String tokenFile;

    /** Returns how many words one of these options takes up with its value, or 0 if the word starts none. */
    public static int wordsOf(String word) {
        return switch (word.replaceFirst("(?s)=.*", "")) {
            case "--cluster", "--timeout", "--tls-ca", "--token-file" -> word.contains("=") ? 1 : 2;
            case "--tls" -> 1;
            default -> 0;
        };
    }

    public SinterClient connect(Terminal terminal) throws IOException {
        Optional<String> token = token(terminal);
        try {
            String seeds = given(cluster, terminal, "SINTER_CLUSTER").orElse(DEFAULT_CLUSTER);
            SinterClient.Builder builder = SinterClient.builder()
                    .seeds(seeds)
                    .deadline(Objects.requireNonNullElse(timeout, DEFAULT_TIMEOUT))
                    .connectTimeout(timeout != null ? timeout : anyListens(seeds) ? SLOW_CONTACT : FIRST_CONTACT);
            if (tls
                    || terminal.variable("SINTER_TLS")
                            .filter(ClusterOptions::isOn)
                            .isPresent()) {
                builder.tls();
            }
            given(authority, terminal, "SINTER_TLS_CA").map(Path::of).ifPresent(builder::tls);
            token.ifPresent(builder::token);
            return builder.build();
        } catch (IllegalArgumentException e) {
            throw CommandException.badInput(String.valueOf(e.getMessage()));
        }
    }

    /**
     * Tells an absent cluster from a slow one. On a busy machine a first call can take many seconds, but the kernel
     * accepts a connection at once.
     */
    private static boolean anyListens(String seeds) {
        return Stream.of(seeds.split(","))
                .map(seed -> HostAndPort.fromString(seed.strip()))
                .anyMatch(seed -> {
                    try (Socket socket = new Socket()) {
                        socket.connect(new InetSocketAddress(seed.getHost(), seed.getPort()), PROBE_MILLIS);
                        return true;
                    } catch (IOException e) {
                        return false;
                    }
                });
    }

    /** No option takes the token itself, since other users of a machine can read a process's arguments. */
    private Optional<String> token(Terminal terminal) throws IOException {
        Optional<String> file = given(tokenFile, terminal, "SINTER_TOKEN_FILE");
        Optional<String> token = file.isPresent()
                ? Optional.of(String.join("\n", TextFile.readLines(Path.of(file.get()))))
                : terminal.variable("SINTER_TOKEN");
        return token.map(TextFile::strip);
    }

    private static boolean isOn(String text) {
        return switch (text.strip().toLowerCase(Locale.ROOT)) {
            case "true", "1" -> true;
            case "false", "0" -> false;
            default ->
                throw CommandException.badInput("SINTER_TLS is " + Show.quoted(text) + "; set it to true or false");
        };
    }

    private static Optional<String> given(@Nullable String option, Terminal terminal, String variable) {
        return Optional.ofNullable(option).or(() -> terminal.variable(variable));
    }
}
