package io.sinterdb.coordinator;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Longs;
import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.Pieces;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.FinishRequest;
import io.sinterdb.proto.internal.FollowRequest;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.JobNews;
import io.sinterdb.proto.internal.JobsGrpc;
import io.sinterdb.proto.internal.Urgency;
import io.sinterdb.proto.v1.Range;
import java.time.Duration;
import java.util.HashMap;
import java.util.LongSummaryStatistics;
import java.util.Map;

/**
 * The owners' side of compactions, with no data. Whichever {@link ModelServer} has a job's region follows the job, and
 * a new owner starts with no pieces. A key is an offset into its job's bytes, so a range's length is the work in it.
 */
final class ModelJobs {
    static final long FILE_BYTES = 64 << 20;

    private static final int RUNS_MERGED = 4;
    private static final int SAMPLES_PER_FILE = 16;
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(3);
    private static final Duration RETRY_PAUSE = Duration.ofMillis(250);

    long offered;
    long offeredBytes;
    long adopted;

    /** From offer to commit, for the jobs of one file at most. */
    LongSummaryStatistics smallJobMillis = new LongSummaryStatistics();

    private final ModelCluster cluster;
    private final Map<Long, Run> byRegion = new HashMap<>();
    private final Map<Long, Job> inputsBySize = new HashMap<>();

    ModelJobs(ModelCluster cluster) {
        this.cluster = cluster;
    }

    /** Does nothing if the region has a job already. */
    void offer(long region, String table, long bytes, Urgency urgency) {
        if (!byRegion.containsKey(region)) {
            Job job = inputsBySize.computeIfAbsent(bytes, ModelJobs::inputsOf).toBuilder()
                    .setRegion(region)
                    .setId(++offered)
                    .setTable(table)
                    .setUrgency(urgency)
                    .build();
            offeredBytes += bytes;
            Run run = new Run(job);
            byRegion.put(region, run);
            run.follow(JobNews.getDefaultInstance());
        }
    }

    int unfinished() {
        return byRegion.size();
    }

    static Range range(long start, long end) {
        return Range.newBuilder().setStart(key(start)).setEnd(key(end)).build();
    }

    static long offset(ByteString key) {
        return Longs.fromByteArray(key.toByteArray());
    }

    private static ByteString key(long offset) {
        return ByteString.copyFrom(Longs.toByteArray(offset));
    }

    private static Job inputsOf(long bytes) {
        Job.Builder job = Job.newBuilder().setRange(range(0, bytes));
        job.getOutputBuilder().setTargetFileBytes(FILE_BYTES);
        long span = Math.min(bytes, RUNS_MERGED * FILE_BYTES);
        for (int run = 0; run < RUNS_MERGED; run++) {
            for (long start = 0; start < bytes; start += span) {
                FileRef.Builder file = job.addInputsBuilder().setBytes(span / RUNS_MERGED);
                file.setRange(range(start, start + span));
                for (int sample = 1; sample < SAMPLES_PER_FILE; sample++) {
                    file.getStatsBuilder().addSampleKeys(key(start + span * sample / SAMPLES_PER_FILE));
                }
            }
        }
        return job.build();
    }

    private final class Run {
        private final Job job;
        private final long offeredMillis = cluster.environment.currentTimeMillis();
        private ModelServer owner;

        Run(Job job) {
            this.job = job;
            this.owner = cluster.lastOwners.get(job.getRegion());
        }

        void follow(JobNews last) {
            assertThat(last.getVerdict()).isNotIn(JobNews.Verdict.SET_ASIDE, JobNews.Verdict.NO_SERVERS);
            ModelServer present = cluster.lastOwners.get(job.getRegion());
            if (!present.host.isAlive() || !present.open.containsKey(job.getRegion())) {
                cluster.later(RETRY_PAUSE, () -> follow(last));
            } else if (!present.equals(owner)) {
                owner = present;
                adopted++;
                follow(JobNews.getDefaultInstance());
            } else if (Pieces.gaps(KeyRange.of(job.getRange()), last.getPiecesList())
                    .isEmpty()) {
                finish();
            } else {
                FollowRequest request = FollowRequest.newBuilder()
                        .setJob(job)
                        .setServer(owner.host.member.getId())
                        .setEpoch(owner.open.get(job.getRegion()).manifest().getEpoch())
                        .addAllPieces(last.getPiecesList())
                        .setVerdict(last.getVerdict())
                        .build();
                cluster.callLeader(JobsGrpc.getFollowMethod(), request, CALL_TIMEOUT)
                        .whenComplete((news, failure) -> cluster.later(
                                failure == null ? Duration.ZERO : RETRY_PAUSE,
                                () -> follow(failure == null ? news : last)));
            }
        }

        private void finish() {
            byRegion.remove(job.getRegion());
            if (offset(job.getRange().getEnd()) <= FILE_BYTES) {
                smallJobMillis.accept(cluster.environment.currentTimeMillis() - offeredMillis);
            }
            FinishRequest request = FinishRequest.newBuilder()
                    .setRegion(job.getRegion())
                    .setJob(job.getId())
                    .setOutcome(FinishRequest.Outcome.COMPLETED_REMOTE)
                    .build();
            cluster.callLeader(JobsGrpc.getFinishMethod(), request, CALL_TIMEOUT);
        }
    }
}
