package io.sinterdb.cli.demo;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.common.util.concurrent.Uninterruptibles;
import io.sinterdb.cli.local.LocalCluster;
import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/** A local cluster in a directory of its own, which goes with it however the process is asked to end. */
final class TemporaryCluster implements AutoCloseable {
    private final Path directory;
    private final Thread onSignal = new Thread(this::interrupt, "clean-up");
    private final Thread owner = Thread.currentThread();
    private final CountDownLatch removed = new CountDownLatch(1);
    private @Nullable LocalCluster cluster;
    private volatile boolean signalled;

    TemporaryCluster() throws IOException {
        directory = Files.createTempDirectory("sinter-demo-");
        Runtime.getRuntime().addShutdownHook(onSignal);
    }

    /** Starts one region server and one compaction server, and returns the cluster's address. */
    String start(Settings settings) throws IOException {
        cluster = LocalCluster.start(directory, 0, 1, 1, settings);
        return cluster.address();
    }

    /** Whether Ctrl-C or SIGTERM has come. What fails after that is not worth reporting. */
    boolean isSignalled() {
        return signalled;
    }

    @Override
    public void close() throws IOException {
        try {
            Thread.interrupted();
            if (cluster != null) {
                cluster.close();
            }
            MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
        } finally {
            removed.countDown();
        }
    }

    /** The owner cleans up, so that this happens once, and never beside a start that is under way. */
    private void interrupt() {
        signalled = true;
        owner.interrupt();
        Uninterruptibles.awaitUninterruptibly(removed);
    }
}
