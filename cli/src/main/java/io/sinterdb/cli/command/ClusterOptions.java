package io.sinterdb.cli.command;

import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How to reach a cluster: a mixin for every command that is a client. */
public final class ClusterOptions {
    @Option(names = "--cluster", paramLabel = "HOST:PORT[,...]", description = "Servers to contact.")
    @Nullable
    String cluster;

    @Option(names = "--timeout", paramLabel = "TIME", description = "Limit on each request.")
    @Nullable
    Duration timeout;

    @Option(names = "--tls-ca", paramLabel = "FILE", description = "Use TLS, and trust this PEM certificate.")
    @Nullable
    Path authority;
}
