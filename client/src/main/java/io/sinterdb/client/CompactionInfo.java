package io.sinterdb.client;

import com.google.common.base.Enums;
import io.sinterdb.proto.v1.CompactionJob;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * One compaction job.
 *
 * @param id what selects it
 * @param table its table
 * @param region its region
 * @param range the keys that it merges
 * @param state how far it has come
 * @param detail why it is not running, or empty
 * @param reason why it was planned
 * @param urgency {@code optional}, {@code normal} or {@code urgent}
 * @param inputFiles the number of files that it merges
 * @param inputBytes their size
 * @param progress from 0 to 1
 * @param age the time since it was planned
 * @param timeLeft an estimate, once its speed is known
 * @param owner the region's server
 * @param local whether the owner merges it itself
 * @param pool the pool that serves it
 * @param slices the parts that run now, in key order
 * @param finishedFiles output files written so far
 */
public record CompactionInfo(
        String id,
        String table,
        long region,
        KeyRange range,
        State state,
        String detail,
        String reason,
        String urgency,
        int inputFiles,
        long inputBytes,
        double progress,
        Duration age,
        Optional<Duration> timeLeft,
        String owner,
        boolean local,
        String pool,
        List<Slice> slices,
        int finishedFiles) {
    /** Where a job stands. */
    public enum State {
        /** Waiting for a server. */
        QUEUED,
        /** Being merged. */
        RUNNING,
        /** Merged, and being committed and handed over. */
        COMMITTING,
        /** Held by an operator. */
        PAUSED,
        /** Optional, and put off to a quiet time. */
        DEFERRED,
        /** Failed, and to be tried again. */
        BACKING_OFF,
        /** Failed too often. */
        SET_ASIDE,
        /** Abandoned by an operator. */
        CANCELLED,
        /** A state that is newer than this client. */
        UNRECOGNIZED;

        static State of(CompactionJob.State from) {
            return Enums.getIfPresent(State.class, from.name()).or(UNRECOGNIZED);
        }
    }

    /**
     * A part of a job that one server is merging.
     *
     * @param range its keys
     * @param server the server's id
     * @param progress from 0 to 1
     */
    public record Slice(KeyRange range, String server, double progress) {
        static Slice of(CompactionJob.Slice from) {
            return new Slice(new KeyRange(from.getRange()), from.getServer(), from.getProgress());
        }
    }

    static CompactionInfo of(CompactionJob from) {
        return new CompactionInfo(
                from.getId(),
                from.getTable(),
                from.getRegion(),
                new KeyRange(from.getRange()),
                State.of(from.getState()),
                from.getDetail(),
                from.getReason(),
                from.getUrgency(),
                from.getInputFiles(),
                from.getInputBytes(),
                from.getProgress(),
                Duration.ofMillis(from.getAgeMillis()),
                from.hasMillisLeft() ? Optional.of(Duration.ofMillis(from.getMillisLeft())) : Optional.empty(),
                from.getOwner(),
                from.getLocal(),
                from.getPool(),
                from.getSlicesList().stream().map(Slice::of).toList(),
                from.getFinishedFiles());
    }
}
