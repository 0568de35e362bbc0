package io.sinterdb.regionserver.compaction;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.merge.CompactionFilters;
import io.sinterdb.common.merge.Merge;
import io.sinterdb.common.pacing.Pacer;
import io.sinterdb.common.settings.RegionServerSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.sorted.BlockListener;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.regionserver.region.Resources;
import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The merges that a region server runs itself. Each takes one short step at a time, and every free thread steps the
 * most urgent, so a small or urgent merge overtakes a large one.
 */
public final class LocalMerger {
    private static final Logger LOG = LoggerFactory.getLogger(LocalMerger.class);

    /** Each further merge gets less of this to read ahead into. The manager bounds their number. */
    private static final int READ_BUDGET_BYTES = 16 << 20;

    /** Hears of a merge's progress, on a merging thread. */
    interface Listener {
        void onPiece(Piece piece);

        void onFailed(Exception failure);
    }

    private final Resources resources;
    private final int threadCount;
    private final Executor threads;
    private final CompactionFilters filters;
    private final AtomicInteger openMerges = new AtomicInteger();
    private final Queue<Task> ready = new PriorityBlockingQueue<>(
            16,
            Comparator.<Task>comparingInt(task -> -task.job.getUrgencyValue())
                    .thenComparingLong(task -> task.inputBytes));

    public LocalMerger(Resources resources) {
        Settings settings = resources.context().settings();
        this.resources = resources;
        this.threadCount = settings.get(RegionServerSettings.LOCAL_MERGE_THREADS);
        this.threads = resources.environment().pool("merge", threadCount);
        this.filters = CompactionFilters.load(settings);
    }

    int threadCount() {
        return threadCount;
    }

    /** Starts merging the given parts of a job, in order. */
    Task start(Job job, List<KeyRange> parts, long bytesPerSecond, Listener listener) {
        Task task = new Task(job, parts, listener);
        task.allow(true, bytesPerSecond);
        enqueue(task);
        return task;
    }

    private void enqueue(Task task) {
        ready.add(task);
        threads.execute(() -> ready.remove().step());
    }

    /** One attempt at a job. It is in the queue, on a timer or in a step, so one thread has it at a time. */
    final class Task {
        private static final Duration PAUSE = Duration.ofMillis(100);
        private static final Duration COMMIT_PAUSE = Duration.ofMillis(5);

        /** An incremental job saves space only if it stays this close to its commits. */
        private static final int MAX_UNCOMMITTED = 2;

        private final Job job;
        private final long inputBytes;
        private final Iterator<KeyRange> parts;
        private final Listener listener;
        private final Pacer pacer = new Pacer(resources.environment());
        private final AtomicInteger uncommitted = new AtomicInteger();
        private volatile boolean allowed;
        private volatile boolean cancelled;
        private volatile long bytesPerSecond;
        private @Nullable Merge merge;

        /** Held until its bytes are paid for, or a small job would escape the rate limit. */
        private Optional<Piece> finished = Optional.empty();

        private Task(Job job, List<KeyRange> parts, Listener listener) {
            this.job = job;
            this.inputBytes = FileRefs.bytes(job.getInputsList());
            this.parts = parts.iterator();
            this.listener = listener;
        }

        /** Pauses or resumes the task, and sets its rate, where zero is no limit. */
        void allow(boolean allowed, long bytesPerSecond) {
            this.bytesPerSecond = bytesPerSecond;
            this.allowed = allowed;
        }

        void onCommitted(int pieces) {
            uncommitted.addAndGet(-pieces);
        }

        void cancel() {
            cancelled = true;
        }

        private void step() {
            pacer.setRate(bytesPerSecond);
            boolean ahead = job.getIncremental() && uncommitted.get() >= MAX_UNCOMMITTED;
            Duration delay = !allowed ? PAUSE : ahead ? COMMIT_PAUSE : pacer.delay();
            if (!cancelled && !delay.isZero()) {
                resources.environment().schedule(delay, Runnable::run, () -> enqueue(this));
                return;
            }
            if (finished.isPresent()) {
                uncommitted.incrementAndGet();
                listener.onPiece(finished.get());
            }
            if (cancelled || (merge == null && !parts.hasNext())) {
                closeMerge();
                return;
            }
            try {
                mergeSome();
                enqueue(this);
            } catch (IOException | RuntimeException e) {
                closeMerge();
                listener.onFailed(e);
            }
        }

        private void mergeSome() throws IOException {
            if (merge == null) {
                merge = new Merge(
                        resources.context().objects(),
                        job,
                        parts.next(),
                        resources.environment(),
                        BlockListener.NONE,
                        filters,
                        READ_BUDGET_BYTES / (openMerges.get() + 1));
                openMerges.incrementAndGet();
            }
            long before = merge.bytesWritten();
            finished = merge.step();
            pacer.spend(merge.bytesWritten() - before);
            resources.counters().compactedBytes.add(merge.bytesWritten() - before);
            if (merge.isDone()) {
                closeMerge();
            }
        }

        private void closeMerge() {
            if (merge == null) {
                return;
            }
            try (Merge closing = merge) {
                merge = null;
                openMerges.decrementAndGet();
            } catch (IOException e) {
                LOG.warn("Could not close a merge of job {}: {}", job.getId(), e.getMessage());
            }
        }
    }
}
