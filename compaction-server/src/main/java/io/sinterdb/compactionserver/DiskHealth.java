package io.sinterdb.compactionserver;

import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.merge.FilterException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.Job;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a server whose storage fails from taking slices, which others may well be able to merge. It waits longer
 * after each failure, and comes back only when a trial write succeeds. It lives on the server's loop.
 */
final class DiskHealth {
    private static final Logger LOG = LoggerFactory.getLogger(DiskHealth.class);
    private static final long FIRST_PAUSE_MILLIS = 1_000;
    private static final long LONGEST_PAUSE_MILLIS = 30_000;
    private static final int TRIAL_BYTES = 256 << 10;

    private final Environment environment;
    private final Executor loop;
    private final Executor threads;
    private final ObjectStore objects;
    private final Runnable onRecovery;
    private long pauseMillis = FIRST_PAUSE_MILLIS;
    private volatile String problem = "";

    DiskHealth(SliceRun.Tools tools, Executor loop, Runnable onRecovery) {
        this.environment = tools.environment();
        this.loop = loop;
        this.threads = tools.threads();
        this.objects = tools.objects();
        this.onRecovery = onRecovery;
    }

    /** Tells a failure of this server's storage from one that the job would meet anywhere. */
    static boolean isOwnFault(Throwable failure) {
        return failure instanceof IOException
                && !(failure instanceof CorruptionException
                        || failure instanceof FilterException
                        || failure instanceof NoSuchFileException
                        || failure instanceof EOFException);
    }

    /** Empty while the server is well. Any thread may ask. */
    String problem() {
        return problem;
    }

    void succeeded() {
        pauseMillis = FIRST_PAUSE_MILLIS;
    }

    void failed(Job job, String cause) {
        if (problem.isEmpty()) {
            LOG.warn("Taking no slices until storage works again: {}", cause);
            backOff(job, cause);
        }
    }

    private void backOff(Job job, String cause) {
        problem = cause + "; it takes no slices until it can write again";
        environment.schedule(Duration.ofMillis(pauseMillis), loop, () -> tryAgain(job, cause));
        pauseMillis = Math.min(LONGEST_PAUSE_MILLIS, 2 * pauseMillis);
    }

    private void tryAgain(Job job, String cause) {
        Futures.call(threads, () -> trialWrite(job))
                .whenCompleteAsync(
                        (unused, failure) -> {
                            if (failure != null) {
                                backOff(job, cause);
                            } else {
                                LOG.info("Storage works again");
                                problem = "";
                                onRecovery.run();
                            }
                        },
                        loop);
    }

    /** The file is named as an output of the job that failed, so the collector removes what a crash leaves of it. */
    private String trialWrite(Job job) throws IOException {
        String name = FileNames.ofJob(job.getRegion(), job.getId(), environment.randomLong());
        try (ObjectStore.Output output = objects.create(name)) {
            output.write(new byte[TRIAL_BYTES], 0, TRIAL_BYTES);
            output.finish();
        }
        try (ObjectStore.Input input = objects.open(name)) {
            input.read(0, new byte[1], 0, 1);
        } finally {
            objects.delete(name);
        }
        return name;
    }
}
