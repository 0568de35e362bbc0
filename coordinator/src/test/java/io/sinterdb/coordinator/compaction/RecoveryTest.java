package io.sinterdb.coordinator.compaction;

import static io.sinterdb.coordinator.compaction.Rig.FILE_BYTES;
import static io.sinterdb.coordinator.compaction.Rig.MIB;
import static io.sinterdb.proto.internal.Urgency.URGENCY_NORMAL;
import static io.sinterdb.proto.internal.Urgency.URGENCY_URGENT;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.testing.Seeds;
import io.sinterdb.coordinator.compaction.Rig.Owner;
import io.sinterdb.coordinator.compaction.Rig.Server;
import io.sinterdb.proto.internal.FinishRequest.Outcome;
import io.sinterdb.proto.internal.FollowRequest;
import io.sinterdb.proto.internal.JobNews.Verdict;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.proto.internal.PullRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Servers, owners and leaders that fail, and messages that come late or twice. */
class RecoveryTest {
    private final Rig rig = new Rig();

    @Test
    void anotherServerResumesFromADeadOnesLastFile() {
        Server first = rig.server(1);
        Owner owner = rig.job("t", 4 * FILE_BYTES);
        rig.runUntil(() -> first.files == 2);
        first.kill();
        Server second = rig.server(1);

        assertThat(rig.finishAll()).isLessThan(4_500);
        assertThat(second.files).isEqualTo(2);
        assertThat(owner.news.getFailure()).isEmpty();
    }

    @Test
    void aServerThatLeavesTheMembershipLosesItsSlicesAtOnce() {
        Server first = rig.server(1);
        rig.publishMembers();
        Owner owner = rig.job("t", 4 * FILE_BYTES);
        rig.runUntil(() -> first.files == 1);

        rig.servers.remove(first);
        rig.publishMembers();

        assertThat(owner.follow()).isEqualTo(Verdict.NO_SERVERS);
        assertThat(owner.finishedBytes()).isEqualTo(FILE_BYTES);
    }

    @Test
    void aJobWaitsOneLeaseForAServerThatHasJustJoined() {
        rig.server(1).calls = false;
        rig.publishMembers();
        Owner owner = rig.job("t", FILE_BYTES);
        assertThat(owner.follow()).isEqualTo(Verdict.QUEUED);

        assertThat(rig.runUntil(() -> owner.news.getVerdict() == Verdict.NO_SERVERS))
                .isBetween(3_000L, 3_500L);
    }

    @Test
    void aSliceThatIsSlowerToStartThanItsLeaseFinishes() {
        Server slow = rig.server(1);
        slow.merges = false;
        rig.job("t", FILE_BYTES);
        rig.run(200);
        Server other = rig.server(1);

        rig.run(20_000);
        slow.merges = true;
        rig.finishAll();

        assertThat(List.of(slow.files, other.files)).containsExactly(1, 0);
    }

    @Test
    void whenALeaseLapsesOneAttemptWins() {
        Server cutOff = rig.server(1);
        Owner owner = rig.job("t", 4 * FILE_BYTES);
        rig.run(200);
        cutOff.calls = false;
        Server other = rig.server(1);
        rig.runUntil(() -> other.files == 1);
        assertThat(cutOff.files).isEqualTo(4);

        cutOff.calls = true;
        rig.finishAll();

        assertThat(other.files).as("stopped once its range was done").isEqualTo(1);
        assertThat(owner.news.getPiecesList()).hasSize(4);
    }

    @Test
    void aNewLeaderAdoptsTheSlicesUnderWay() {
        for (boolean ownerCallsFirst : new boolean[] {true, false}) {
            Rig rig = new Rig();
            rig.server(2);
            rig.server(2);
            Owner owner = rig.job("t", 512 * MIB);
            rig.run(650);

            rig.changeLeader();
            owner.follows = ownerCallsFirst;
            rig.servers.forEach(server -> server.calls = !ownerCallsFirst);
            rig.run(500);
            owner.follows = true;
            rig.servers.forEach(server -> server.calls = true);
            rig.finishAll();

            assertThat(rig.written).as("nothing is merged twice").isEqualTo(512 * MIB);
        }
    }

    @Test
    void aNewOwnerCommitsWithoutMergingAgain() {
        rig.server(1);
        Owner owner = rig.job("t", 3 * FILE_BYTES);
        rig.run(100);
        FollowRequest deposed = owner.request.build();
        owner.follows = false;
        rig.run(60_000);
        assertThat(rig.totals().getRunning() + rig.totals().getQueued()).isZero();

        owner.request.setEpoch(2).setServer("rs-2").clearPieces();
        owner.follow();
        rig.scheduler.follow(deposed.toBuilder().setLocal(true).build());

        assertThat(owner.finishedBytes()).isEqualTo(3 * FILE_BYTES);
        assertThat(rig.written).isEqualTo(3 * FILE_BYTES);
        assertThat(rig.scheduler.followedJobs())
                .singleElement()
                .extracting(TrackedJob::owner)
                .isEqualTo("rs-2");
    }

    @Test
    void theOwnersPiecesWin() {
        Server server = rig.server(1);
        Owner owner = rig.job("t", 4 * FILE_BYTES);
        owner.follow();
        owner.follows = false;
        rig.runUntil(() -> server.files == 1);
        Piece own = Piece.newBuilder().setRange(Rig.range(0, 12 * MIB)).build();

        owner.request.addPieces(own);
        owner.follows = true;
        rig.finishAll();

        assertThat(owner.news.getPieces(0)).isEqualTo(own);
    }

    @Test
    void aCompletionCountsOnceAndALateFollowRevivesNothing() {
        rig.server(1);
        Owner owner = rig.job("t", FILE_BYTES);
        FollowRequest late = owner.request.build();
        rig.finishAll();

        owner.finish(Outcome.COMPLETED_REMOTE);
        rig.scheduler.follow(late);

        assertThat(rig.totals().getCompletedRemote()).isEqualTo(1);
        assertThat(rig.scheduler.followedJobs()).isEmpty();
    }

    @Test
    void callsAreHeldUntilThereIsNews() {
        Server server = rig.server(1);
        PullRequest pull = server.request();
        rig.scheduler.fleet.pull(pull);
        assertThat(rig.scheduler.fleet.orders(pull, false)).isEmpty();

        Owner owner = rig.job("t", FILE_BYTES);
        owner.follow();
        assertThat(rig.scheduler.takeChangedWorkers()).containsExactly(server.id);
        assertThat(rig.scheduler
                        .fleet
                        .orders(pull, false)
                        .orElseThrow()
                        .getOrders(0)
                        .hasJob())
                .isTrue();
        assertThat(rig.scheduler.news(owner.request.build(), false)).isEmpty();

        FollowRequest local = rig.job("t", FILE_BYTES).local().request.build();
        rig.scheduler.follow(local);
        assertThat(rig.scheduler.news(local, false).orElseThrow().getVerdict()).isEqualTo(Verdict.RUNNING);
    }

    @Test
    void aJobThatKeepsFailingBacksOffIsSetAsideAndBlocksNoOther() {
        Server server = rig.server(4);
        Owner poisoned = rig.job("t", 256 * MIB);
        server.failsRegion = poisoned.region;
        Owner healthy = rig.job("t", 64 * MIB);

        rig.finishAll();

        assertThat(healthy.ended).isLessThan(2_000);
        assertThat(poisoned.ended).isBetween(7_000L, 9_000L);
        assertThat(poisoned.news.getVerdict()).isEqualTo(Verdict.SET_ASIDE);
        rig.run(60_000);
        assertThat(Overview.warnings(rig.scheduler, rig.now))
                .singleElement()
                .asString()
                .contains("set aside: " + server.id + ": it broke");
    }

    @Test
    void aFailedSliceGoesToAnotherServer() {
        Server faulty = rig.server(4);
        Server healthy = rig.server(1);
        faulty.failsRegion = rig.job("t", 512 * MIB).region;

        rig.finishAll();

        assertThat(rig.totals().getCompletedRemote()).isEqualTo(1);
        assertThat(healthy.files).isGreaterThanOrEqualTo(64);
    }

    @Test
    void aLocalJobBacksOffToo() {
        Owner owner = rig.job("t", 1024 * MIB).local();
        rig.eachStep = () -> {
            if (owner.news.getVerdict() == Verdict.RUNNING) {
                owner.request.setLocalFailure("it broke");
            }
        };

        assertThat(rig.finishAll()).isBetween(7_000L, 9_000L);
        assertThat(owner.news.getFailure()).isEqualTo("rs-1: it broke");
    }

    @Test
    void everyJobFinishesThroughRandomFaults() {
        Random random = new Random(Seeds.next());
        IntStream.range(0, 4).forEach(i -> rig.server(1 + random.nextInt(3)));
        List<PullRequest> late = new ArrayList<>();
        rig.eachStep = () -> {
            Server server = rig.servers.get(random.nextInt(rig.servers.size()));
            switch (random.nextInt(200)) {
                case 0 -> rig.changeLeader();
                case 1, 2 -> server.calls = !server.calls;
                case 3, 4 -> server.deaf = !server.deaf;
                case 5 -> server.attempts.clear();
                case 6, 7 -> server.slots = random.nextInt(4);
                case 8 -> rig.owners.stream().limit(1).forEach(Owner::local);
                case 9, 10 -> late.add(server.request());
                case 11, 12 -> late.forEach(rig.scheduler.fleet::pull);
                case 13, 14, 15 ->
                    rig.job(
                            "t" + random.nextInt(3),
                            (1 + random.nextInt(200)) * MIB,
                            random.nextBoolean() ? URGENCY_URGENT : URGENCY_NORMAL);
                default -> {}
            }
        };
        rig.run(200_000);

        rig.eachStep = () -> {};
        rig.servers.forEach(Server::kill);
        rig.server(2);
        rig.finishAll();
        rig.run(4_000);

        assertThat(rig.scheduler.followedJobs()).isEmpty();
        Pool pool = rig.scheduler.pool("");
        assertThat(List.of(pool.servers(), pool.slots(), pool.busySlots())).containsExactly(1, 2, 0);
    }
}
