package io.sinterdb.coordinator.compaction;

import static io.sinterdb.coordinator.compaction.Rig.MIB;
import static io.sinterdb.coordinator.compaction.Rig.SPEED;
import static io.sinterdb.proto.internal.Urgency.URGENCY_NORMAL;
import static io.sinterdb.proto.internal.Urgency.URGENCY_OPTIONAL;
import static io.sinterdb.proto.internal.Urgency.URGENCY_URGENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sinterdb.common.testing.Seeds;
import io.sinterdb.coordinator.compaction.Rig.Owner;
import io.sinterdb.proto.internal.JobNews.Verdict;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.SchedulerMemory;
import io.sinterdb.proto.internal.ServerCounters;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** How fast merges run, and when. */
class PacingTest {
    private static final long PERIOD = 60_000;

    @Test
    void theClustersRateCoversRemoteAndLocalJobsTogether() {
        Rig rig = new Rig("compaction.rate-limit", "20MiB");
        rig.server(2);
        rig.server(4);
        Random random = new Random(Seeds.next());
        rig.eachStep = () -> {
            while (rig.owners.size() < 5) {
                Owner owner = rig.job(
                        "t", (1 + random.nextInt(60)) * MIB, random.nextBoolean() ? URGENCY_URGENT : URGENCY_NORMAL);
                owner.request.setLocal(random.nextInt(3) == 0);
            }
        };

        for (int window = 0; window < 5; window++) {
            rig.written = 0;
            rig.run(20_000);
            assertThat(rig.written / 20).isCloseTo(20 * MIB, withinPercentage(10));
        }
    }

    @Test
    void aTablesRateBindsThatTableAlone() {
        Rig rig = new Rig();
        rig.server(4);
        Owner limited = rig.job("slow", 4096 * MIB).with("compaction.rate-limit", "16MiB");
        Owner free = rig.job("fast", 4096 * MIB);

        rig.run(30_000);

        assertThat(limited.finishedBytes() / 30).isCloseTo(16 * MIB, withinPercentage(10));
        assertThat(free.finishedBytes() / 30).isGreaterThan(SPEED);
    }

    @Test
    void autoGivesCompactionWhatTheForegroundLeaves() {
        Rig rig = new Rig("compaction.rate-limit", "auto");
        rig.server(2);
        // Reads are unharmed until merges take more than 10 MiB a second.
        ServerCounters.Builder counters = ServerCounters.newBuilder();
        long[] lastWritten = {0};
        rig.eachStep = () -> {
            double excess = Math.max(1, (rig.written - lastWritten[0]) * 20.0 / (10 * MIB));
            lastWritten[0] = rig.written;
            counters.setReads(counters.getReads() + 100).setReadNanos(counters.getReadNanos() + (long) (1e6 * excess));
            rig.scheduler.foreground.observe(
                    NodeReport.newBuilder().setCounters(counters).build(), Map.of());
        };
        rig.run(5_000);
        Owner owner = rig.job("t", 16_384 * MIB);
        rig.run(15_000);

        assertThat(rateOver(rig, 30)).as("under load").isBetween(6 * MIB, 14 * MIB);
        owner.request.setUrgency(URGENCY_URGENT);
        assertThat(rateOver(rig, 5)).as("urgent").isGreaterThan(SPEED);
        owner.request.setUrgency(URGENCY_NORMAL);
        rig.eachStep = () -> {};
        rig.run(20_000);
        assertThat(rateOver(rig, 5)).as("with no load").isGreaterThan(SPEED);
    }

    @Test
    void followingTheCurveMovesOptionalWorkIntoTheTroughs() {
        Day ignoring = live(new Rig("compaction.load-period", "off"));
        Day following = live(new Rig("compaction.load-period", "60s"));
        System.out.println("ignoring the curve: " + ignoring + "; following it: " + following);

        assertThat(ignoring.troughShare).isLessThan(0.4);
        assertThat(following.troughShare).isGreaterThan(0.9);
        assertThat(following.stalls).isLessThanOrEqualTo(ignoring.stalls);
        assertThat(following.leftOver).as("the troughs clear the debt").isZero();
    }

    @Test
    void aLearnedCurveOutlivesItsLeaderButDefersNothingOnAnIdleTable() {
        Rig rig = new Rig("compaction.load-period", "60s");
        live(rig);
        SchedulerMemory memory = rig.scheduler.save();
        rig.changeLeader();
        rig.scheduler.restore(memory);
        rig.run(5_000);
        assertThat(rig.job("t", MIB, URGENCY_OPTIONAL).follow()).isEqualTo(Verdict.HELD);

        rig.eachStep = () -> report(rig, 0);

        assertThat(rig.finishAll()).isLessThan(PERIOD / 4);
    }

    @Test
    void optionalWorkKeepsToTheQuietHours() {
        Rig rig = new Rig();
        rig.server(1);
        String hours = "01:01-01:02 Europe/Paris";
        Owner optional = rig.job("t", 4096 * MIB, URGENCY_OPTIONAL).with("compaction.quiet-hours", hours);
        Owner normal = rig.job("t", MIB).with("compaction.quiet-hours", hours);

        rig.run(59_000);
        assertThat(normal.ended).isPositive();
        assertThat(optional.finishedBytes()).isZero();
        assertThat(rig.totals().getWantedServersMap()).containsEntry("default", 0);

        rig.run(62_000);
        assertThat(optional.follow()).isEqualTo(Verdict.HELD);
        assertThat(rateOver(rig, 5)).isZero();
        assertThat(optional.finishedBytes() + MIB)
                .as("it stopped at a checkpoint")
                .isEqualTo(rig.written);
        assertThat(optional.finishedBytes()).isGreaterThan(1024 * MIB);
    }

    private record Day(double troughShare, int stalls, int leftOver) {}

    /** Runs a load that is high for the first half of each period, and brings jobs of both kinds in proportion. */
    private Day live(Rig rig) {
        rig.server(2);
        List<Owner> optional = new ArrayList<>();
        List<Runnable> checks = new ArrayList<>();
        long[] peakAndTrough = new long[2];
        long[] stalls = {0};
        long[] mergedBefore = {0};
        rig.eachStep = () -> {
            boolean peak = rig.now % PERIOD < PERIOD / 2;
            report(rig, peak ? 5_000 : 200);
            if (rig.now % (peak ? 2_000 : 10_000) == 0 && rig.now % PERIOD < PERIOD - 5_000) {
                optional.add(rig.job("t", 40 * MIB, URGENCY_OPTIONAL));
                Owner needed = rig.job("t", 16 * MIB);
                long deadline = rig.now + 1_000;
                // Writes would stall if the job that they need is not done in time.
                checks.add(() -> stalls[0] += rig.now == deadline && needed.ended == 0 ? 1 : 0);
            }
            long merged = optional.stream().mapToLong(Owner::finishedBytes).sum();
            if (rig.now > PERIOD) {
                checks.forEach(Runnable::run);
                peakAndTrough[peak ? 0 : 1] += merged - mergedBefore[0];
            }
            mergedBefore[0] = merged;
        };
        rig.run(3 * PERIOD - 50);
        double share = (double) peakAndTrough[1] / (peakAndTrough[0] + peakAndTrough[1]);
        return new Day(share, (int) stalls[0], rig.owners.size());
    }

    private void report(Rig rig, long requestsPerSecond) {
        rig.scheduler.foreground.observe(NodeReport.getDefaultInstance(), Map.of("t", (double) requestsPerSecond));
    }

    private static long rateOver(Rig rig, int seconds) {
        long before = rig.written;
        rig.run(seconds * 1000L);
        return (rig.written - before) / seconds;
    }
}
