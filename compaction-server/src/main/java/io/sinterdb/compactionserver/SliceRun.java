package io.sinterdb.compactionserver;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.merge.CompactionFilters;
import io.sinterdb.common.merge.Merge;
import io.sinterdb.common.pacing.Pacer;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Pace;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Merges one slice as a chain of tasks, one a step, so that it holds no thread while it waits for its rate. */
final class SliceRun {
    /** What all of a server's slices work with. */
    record Tools(
            Environment environment,
            Executor threads,
            ObjectStore objects,
            CompactionFilters filters,
            OutputMemory memory,
            LongAdder compactedBytes) {}

    /** Called on a merging thread. */
    interface Listener {
        void checkpoint(Piece piece, boolean last);

        void failed(Throwable failure);
    }

    private final Tools tools;
    private final Job job;
    private final Listener listener;
    private final Merge merge;
    private final Pacer pacer;

    private volatile Pace pace;
    private volatile boolean stopped;
    private volatile long readSinceCheckpoint;
    private volatile long lastStepBegan;

    // Only the chain of steps touches these.
    private long readAtCheckpoint;
    private @Nullable String unfinishedFile;
    /** Held back until its last step is paid for, or small jobs would escape the rate limit. */
    private @Nullable Piece finished;

    SliceRun(Tools tools, Job job, KeyRange slice, Pace pace, Listener listener) {
        this.tools = tools;
        this.job = job;
        this.listener = listener;
        this.pace = pace;
        this.merge = new Merge(
                tools.objects, job, slice, tools.environment, this::keep, tools.filters, Merge.AMPLE_READ_BYTES);
        this.pacer = new Pacer(tools.environment);
        this.lastStepBegan = tools.environment.nanoTime();
    }

    void start() {
        tools.threads.execute(this::run);
    }

    void setPace(Pace pace) {
        this.pace = pace;
    }

    /** Ends the run after its present step, and discards its unfinished file. */
    void stop() {
        stopped = true;
    }

    long bytesReadSinceCheckpoint() {
        return readSinceCheckpoint;
    }

    long nanosInStep() {
        return tools.environment.nanoTime() - lastStepBegan;
    }

    private void run() {
        try {
            lastStepBegan = tools.environment.nanoTime();
            pacer.setRate(pace.getRateLimit());
            Duration delay = pacer.delay();
            if (stopped) {
                close();
            } else if (!delay.isZero()) {
                tools.environment.schedule(delay, tools.threads, this::run);
            } else if (finished == null) {
                step();
                tools.threads.execute(this::run);
            } else {
                checkpoint(finished);
            }
        } catch (IOException | RuntimeException | Error e) {
            // Even an Error must be reported: the heartbeat would otherwise hold the slice for ever.
            try {
                close();
            } catch (IOException | RuntimeException alsoFailed) {
                e.addSuppressed(alsoFailed);
            }
            listener.failed(e);
        }
    }

    private void step() throws IOException {
        if (merge.bytesRead() == 0) {
            checkInputs();
        }
        long before = merge.bytesWritten();
        finished = merge.step().orElse(null);
        pacer.spend(merge.bytesWritten() - before);
        readSinceCheckpoint = merge.bytesRead() - readAtCheckpoint;
        if (finished != null) {
            unfinishedFile = null;
        }
    }

    private void checkpoint(Piece piece) throws IOException {
        boolean last = merge.isDone() || pace.getYield();
        if (last) {
            close();
        }
        finished = null;
        readAtCheckpoint = merge.bytesRead();
        readSinceCheckpoint = 0;
        tools.compactedBytes.add(piece.getFile().getLength());
        listener.checkpoint(piece, last);
        if (!last) {
            tools.threads.execute(this::run);
        }
    }

    /** The store keeps every name under its root. Within it, a job may read nothing but sorted files. */
    private void checkInputs() {
        for (FileRef input : job.getInputsList()) {
            if (FileNames.regionOf(input.getName()).isEmpty()) {
                throw new ServiceException(
                        Code.INVALID, "the job's input '" + input.getName() + "' is not a data file");
            }
        }
    }

    private void keep(String file, int index, byte[] stored, int length) {
        unfinishedFile = file;
        tools.memory.add(file, index, stored, length);
    }

    private void close() throws IOException {
        if (unfinishedFile != null) {
            tools.memory.release(unfinishedFile);
        }
        merge.close();
    }
}
