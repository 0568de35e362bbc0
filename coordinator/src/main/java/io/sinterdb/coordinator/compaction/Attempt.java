package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.key.KeyRange;

/** One compaction server's work on one slice. */
final class Attempt {
    final long id;
    final TrackedJob job;
    final Worker worker;
    final KeyRange slice;
    final long sliceBytes;
    final long started;

    /** What follows the last checkpoint. */
    KeyRange remaining;
    /** Input bytes read since the last checkpoint. */
    long bytesRead;
    /** It is to end at its next checkpoint. */
    boolean yielding;

    Attempt(long id, TrackedJob job, Worker worker, KeyRange slice, long now) {
        this.id = id;
        this.job = job;
        this.worker = worker;
        this.slice = slice;
        this.sliceBytes = job.coverage.bytesWithin(slice);
        this.started = now;
        this.remaining = slice;
    }

    double progress() {
        long done = sliceBytes - job.coverage.bytesWithin(remaining) + bytesRead;
        return Math.max(0, Math.min(1, (double) done / Math.max(1, sliceBytes)));
    }
}
