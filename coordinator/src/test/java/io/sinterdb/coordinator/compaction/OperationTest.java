package io.sinterdb.coordinator.compaction;

import static io.sinterdb.coordinator.compaction.Rig.FILE_BYTES;
import static io.sinterdb.coordinator.compaction.Rig.MIB;
import static io.sinterdb.proto.internal.Urgency.URGENCY_URGENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sinterdb.coordinator.compaction.Rig.Owner;
import io.sinterdb.coordinator.compaction.Rig.Server;
import io.sinterdb.proto.internal.JobNews.Verdict;
import io.sinterdb.proto.internal.SchedulerMemory;
import io.sinterdb.proto.v1.CompactionJob;
import io.sinterdb.proto.v1.JobSelector;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What operators and autoscalers see and do. */
class OperationTest {
    private static final JobSelector ALL = JobSelector.getDefaultInstance();

    private final Rig rig = new Rig();

    @Test
    void aRunningJobShowsItsProgressServersAndTimeLeft() {
        Server server = rig.server(2);
        rig.run(50);
        Owner owner = rig.job("t", 1024 * MIB);
        rig.run(8_000);

        CompactionJob row = Overview.list(rig.scheduler, job -> true, rig.now).getJobs(0);

        assertThat(row.getId()).isEqualTo(owner.region + ".1");
        assertThat(row.getState()).isEqualTo(CompactionJob.State.RUNNING);
        assertThat(row.getProgress()).isCloseTo((double) rig.written / (1024 * MIB), withinPercentage(5));
        assertThat(row.getSlicesList())
                .extracting(CompactionJob.Slice::getServer)
                .containsExactly(server.id, server.id);
        assertThat(row.getMillisLeft()).isCloseTo(rig.finishAll(), withinPercentage(10));
    }

    @Test
    void aPausedTableHoldsPresentAndLaterJobsAndKeepsTheirFiles() {
        JobSelector table = JobSelector.newBuilder().setTable("t").build();
        Server server = rig.server(1);
        Owner first = rig.job("t", 4 * FILE_BYTES);
        rig.runUntil(() -> server.files == 1);

        rig.scheduler.pauses.pause(table);
        Owner later = rig.job("t", MIB, URGENCY_URGENT).local();
        Owner other = rig.job("other", MIB);
        rig.run(5_000);

        assertThat(List.of(first.follow(), later.follow())).containsOnly(Verdict.HELD);
        assertThat(other.ended).isPositive();
        rig.scheduler.pauses.resume(table, List.of());
        rig.finishAll();
        assertThat(server.files).isEqualTo(4 + 1);
    }

    @Test
    void aPauseOutlivesItsLeaderAndIsLiftedAsItWasSet() {
        rig.scheduler.pauses.pause(ALL);
        SchedulerMemory memory = rig.scheduler.save();
        rig.changeLeader();
        rig.scheduler.restore(memory);

        assertThat(rig.job("t", MIB).local().follow()).isEqualTo(Verdict.HELD);
        assertThatThrownBy(() -> rig.scheduler.pauses.resume(
                        JobSelector.newBuilder().setTable("t").build(), List.of()))
                .hasMessageContaining("resume --all");
    }

    @Test
    void aBurstWantsMoreServersAndAQuietClusterNone() {
        rig.server(2);
        IntStream.range(0, 8).forEach(i -> rig.job("t", 1024 * MIB));
        rig.run(10_000);
        assertThat(wanted()).isBetween(3, 6);

        rig.finishAll();
        assertThat(wanted()).isBetween(1, 2);
        rig.run(31_000);
        assertThat(wanted()).isZero();
    }

    @Test
    void jobsMergedLocallyForWantOfAServerBringThePoolBackFromZero() {
        rig.job("t", MIB).local().with("compaction.mode", "local");
        rig.finishAll();
        rig.run(1_000);
        assertThat(wanted()).as("a table that wants no server").isZero();

        rig.job("t", MIB).local();
        rig.finishAll();
        rig.run(1_000);

        assertThat(wanted()).isEqualTo(1);
    }

    @Test
    void noMoreServersAreWantedThanTheRateLimitCanFeed() {
        Rig limited = new Rig("compaction.rate-limit", "8MiB");
        limited.server(2);
        limited.job("t", 8192 * MIB);

        limited.run(60_000);

        assertThat(limited.totals().getWantedServersMap()).containsEntry("default", 1);
    }

    private int wanted() {
        return rig.totals().getWantedServersOrThrow("default");
    }
}
