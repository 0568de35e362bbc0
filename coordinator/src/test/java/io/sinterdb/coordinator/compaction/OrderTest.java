package io.sinterdb.coordinator.compaction;

import static io.sinterdb.coordinator.compaction.Rig.FILE_BYTES;
import static io.sinterdb.coordinator.compaction.Rig.MIB;
import static io.sinterdb.coordinator.compaction.Rig.SPEED;
import static io.sinterdb.proto.internal.Urgency.URGENCY_OPTIONAL;
import static io.sinterdb.proto.internal.Urgency.URGENCY_URGENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sinterdb.coordinator.compaction.Rig.Owner;
import io.sinterdb.coordinator.compaction.Rig.Server;
import io.sinterdb.proto.internal.JobNews.Verdict;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Which job gets the next slot. */
class OrderTest {
    @Test
    void oneJobUsesTheWholePool() {
        Rig rig = new Rig();
        IntStream.range(0, 4).forEach(i -> rig.server(2));
        rig.run(100);
        rig.job("t", 1024 * MIB);

        long millis = rig.finishAll();

        assertThat(millis).isLessThan(1024 * MIB * 1000 / SPEED / 6);
        assertThat(rig.servers).allSatisfy(server -> assertThat(server.files).isPositive());
        assertThat(rig.written).isEqualTo(1024 * MIB);
    }

    @Test
    void anIncrementalJobRunsInKeyOrderAndStaysCloseToItsCommits() {
        Rig rig = new Rig();
        Server server = rig.server(8);
        Owner owner = rig.job("t", 256 * MIB);
        owner.request.getJobBuilder().setIncremental(true);
        rig.eachStep = () -> assertThat(server.attempts).hasSizeLessThan(2);

        for (int commit = 0; commit < 3; commit++) {
            long committed = rig.written;
            rig.run(10_000);
            assertThat(owner.follow()).isEqualTo(Verdict.RUNNING);
            assertThat(rig.written - committed).isBetween(4 * FILE_BYTES, 5 * FILE_BYTES);
            owner.request.clearPieces().getJobBuilder().setRange(Rig.range(rig.written, 256 * MIB));
        }
    }

    @Test
    void aSmallUrgentJobOvertakesAHugeOneAtItsNextCheckpoint() {
        Rig rig = new Rig();
        rig.server(1);
        Owner huge = rig.job("t", 1024 * MIB);
        rig.run(200);
        Owner urgent = rig.job("t", MIB, URGENCY_URGENT);

        rig.runUntil(() -> urgent.ended > 0);

        assertThat(huge.finishedBytes()).as("less than its slice").isBetween(FILE_BYTES, 2 * FILE_BYTES);
        rig.finishAll();
        assertThat(rig.written).as("nothing is merged twice").isEqualTo(1025 * MIB);
    }

    @Test
    void anOwnerCanRaiseItsJobsUrgency() {
        Rig rig = new Rig();
        rig.server(1);
        Owner normal = rig.job("a", 256 * MIB);
        Owner optional = rig.job("b", 64 * MIB, URGENCY_OPTIONAL);
        rig.run(3_000);
        assertThat(optional.finishedBytes()).isLessThanOrEqualTo(4 * FILE_BYTES);

        optional.request.setUrgency(URGENCY_URGENT);
        rig.finishAll();

        assertThat(optional.ended).isLessThan(normal.ended);
    }

    @Test
    void aLocalJobGivesWayToAnUrgentOneOnItsServerOnly() {
        Rig rig = new Rig();
        Owner huge = rig.job("t", 1024 * MIB).local();
        Owner elsewhere = rig.job("t", 1024 * MIB).local();
        elsewhere.request.setServer("rs-2");
        assertThat(huge.follow()).isEqualTo(Verdict.RUNNING);

        Owner urgent = rig.job("t", 16 * MIB, URGENCY_URGENT).local();
        rig.run(200);
        assertThat(List.of(huge.follow(), elsewhere.follow())).containsExactly(Verdict.QUEUED, Verdict.RUNNING);

        rig.runUntil(() -> urgent.ended > 0);
        assertThat(huge.follow()).isEqualTo(Verdict.RUNNING);
    }

    @Test
    void aServerHasFewLocalMergesUnderWayAndStartsTheSmallestNext() {
        Rig rig = new Rig("compaction.rate-limit", "8MiB");
        List<Owner> owners = IntStream.range(0, 12)
                .mapToObj(i -> rig.job("t", (64 - 4 * i) * MIB).local())
                .toList();
        assertThat(owners.stream().map(Owner::follow).filter(Verdict.RUNNING::equals))
                .hasSize(3);
        rig.eachStep = () -> assertThat(owners.stream()
                        .filter(owner -> owner.ended == 0 && owner.request.getVerdict() == Verdict.RUNNING))
                .hasSizeLessThanOrEqualTo(3);

        rig.runUntil(() -> owners.stream().anyMatch(owner -> owner.ended > 0));
        assertThat(List.of(owners.get(3).follow(), owners.get(11).follow()))
                .containsExactly(Verdict.QUEUED, Verdict.RUNNING);

        rig.finishAll();
    }

    @Test
    void tablesShareAPoolEquallyHoweverManyJobsTheyHave() {
        for (int slots : new int[] {1, 4}) {
            Rig rig = new Rig();
            rig.server(slots);
            List<Owner> many = IntStream.range(0, 12)
                    .mapToObj(i -> rig.job("many", 2048 * MIB))
                    .toList();
            rig.run(10_000);
            long before = many.stream().mapToLong(Owner::finishedBytes).sum();
            Owner one = rig.job("one", 4096 * MIB);

            rig.run(30_000);

            long since = many.stream().mapToLong(Owner::finishedBytes).sum() - before;
            assertThat(one.finishedBytes()).isCloseTo(since, withinPercentage(15));
        }
    }

    @Test
    void endlessUrgentWorkStarvesNoJob() {
        Rig rig = new Rig("compaction.patience", "2s");
        rig.server(1);
        rig.eachStep = () -> {
            while (rig.owners.size() < 4) {
                rig.job("t", FILE_BYTES, URGENCY_URGENT);
            }
        };
        rig.run(500);
        Owner optional = rig.job("t", 3 * FILE_BYTES, URGENCY_OPTIONAL);

        assertThat(rig.runUntil(() -> optional.ended > 0)).isBetween(4_000L, 20_000L);
    }

    @Test
    void aTablesJobsStayInItsPool() {
        Rig rig = new Rig();
        Server general = rig.server(2);
        Owner owner = rig.job("t", 64 * MIB);
        owner.request.setPool("archive");
        rig.run(1_000);
        assertThat(owner.follow()).isEqualTo(Verdict.NO_SERVERS);
        assertThat(rig.totals().getWantedServersMap())
                .containsEntry("archive", 1)
                .containsEntry("default", 0);

        rig.server(2).pool = "archive";
        rig.finishAll();

        assertThat(general.files).isZero();
    }

    @Test
    void aThousandServersAreKeptBusy() {
        Rig rig = new Rig("compaction.rate-limit", "1TiB");
        rig.stepMillis = 250;
        IntStream.range(0, 1_000).forEach(i -> rig.server(2));
        rig.publishMembers();
        IntStream.range(0, 2_500).forEach(i -> rig.job("t" + i % 20, 2 * FILE_BYTES));

        rig.run(500);
        assertThat(rig.scheduler.pool("").busySlots()).isEqualTo(2_000);
        rig.finishAll();

        assertThat(rig.totals().getCompletedRemote()).isEqualTo(2_500);
        assertThat(rig.written).isEqualTo(5_000 * FILE_BYTES);
    }
}
