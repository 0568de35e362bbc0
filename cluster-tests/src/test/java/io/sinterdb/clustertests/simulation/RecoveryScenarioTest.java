package io.sinterdb.clustertests.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.storage.MemoryStorage.Operation;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.Role;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Regions that change hands while processes die. */
class RecoveryScenarioTest {
    /** The table has two regions, and the second starts here. */
    private static final int MIDDLE_ROW = 24;

    private static final Duration UNTIL_DONE = Duration.ofSeconds(10);

    private final long seed = Seeds.next();

    /** A way in which the first region comes to be opened anew. */
    enum Change {
        FAILOVER,
        MOVE,
        SPLIT,
        MERGE;

        void start(Scenario scenario) {
            Node owner = scenario.ownerOf(0);
            switch (this) {
                case FAILOVER -> owner.cutPower();
                case MOVE ->
                    scenario.operator
                            .move(
                                    0,
                                    scenario.regionServerOtherThan(owner).member.getId())
                            .send();
                case SPLIT -> scenario.operator.split(6).send();
                case MERGE -> scenario.operator.merge(0).send();
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void coordinatorDiesAtEachStep(Change change) throws IOException {
        killAtEachStep(change, Role.ROLE_COORDINATOR);
    }

    @ParameterizedTest
    @EnumSource
    void regionServerDiesAtEachStep(Change change) throws IOException {
        killAtEachStep(change, Role.ROLE_REGION_SERVER);
    }

    @ParameterizedTest
    @EnumSource
    void retryAfterALostReplyAppliesOnceAndGetsTheFirstResult(Change change) throws IOException {
        try (Scenario scenario = new Scenario(seed, MIDDLE_ROW)) {
            Host client = scenario.client.host;
            scenario.await(scenario.workload.get(scenario.client, 0));
            Runnable mendReplies = scenario.cluster.wires.cut((from, to) -> to.equals(client));
            CompletableFuture<Long> increment = scenario.workload.increment(scenario.client, 0);
            CompletableFuture<Void> put = scenario.workload.put(scenario.client, 7);
            scenario.scheduler.runFor(Duration.ofMillis(500));
            Runnable mendRequests = scenario.cluster.wires.cut((from, to) -> from.equals(client));
            assertThat(scenario.await(scenario.workload.increment(scenario.otherClient, 0)))
                    .isEqualTo(2);
            RegionEntry before = scenario.regionOf(7);

            change.start(scenario);
            scenario.scheduler.runFor(UNTIL_DONE);
            mendRequests.run();
            mendReplies.run();

            assertThat(scenario.regionOf(7)).isNotEqualTo(before);
            assertThat(scenario.await(increment)).isEqualTo(1);
            scenario.await(put);
            assertThat(scenario.await(scenario.workload.increment(scenario.client, 0)))
                    .isEqualTo(3);
            scenario.finish();
        }
    }

    @Test
    void newOwnerDiesRightAfterRecovery() throws IOException {
        try (Scenario scenario = new Scenario(seed)) {
            scenario.ownerOf(0).cutPower();
            scenario.await(scenario.cluster.storage.once(
                    access -> access.commits("manifest") && access.done(),
                    claim -> scenario.cluster.on(claim.host()).cutPower()));
            scenario.workload.checkAll();
            scenario.overwrite(2);
            scenario.ownerOf(0).cutPower();
            scenario.finish();
        }
    }

    /** The first server's log then holds writes to the region from both of its stays. */
    @Test
    void regionMovesAwayAndBackAndThenFailsOver() throws IOException {
        try (Scenario scenario = new Scenario(seed, MIDDLE_ROW)) {
            Node home = scenario.ownerOf(0);
            // The other region's unflushed write keeps the old part of the log from being trimmed.
            scenario.move(MIDDLE_ROW, home);
            scenario.overwrite(1);
            scenario.move(0, scenario.regionServerOtherThan(home));
            scenario.overwrite(2);
            scenario.move(0, home);
            scenario.overwrite(4);
            home.cutPower();
            scenario.finish();
        }
    }

    /** Runs one seed again and again, each time with a death one step later, until there are no more steps. */
    private void killAtEachStep(Change change, Role role) throws IOException {
        int step = 0;
        for (boolean killed = true; killed; step++) {
            try (Scenario scenario = new Scenario(seed, MIDDLE_ROW)) {
                Assassin assassin = new Assassin(scenario, role, step);
                change.start(scenario);
                scenario.scheduler.runFor(UNTIL_DONE);
                killed = assassin.standDown();
                scenario.finish();
            } catch (AssertionError e) {
                throw new AssertionError("with a death at step " + step + ": " + e.getMessage(), e);
            }
        }
        assertThat(step).isGreaterThan(4);
    }

    /** Counts orders and durable steps, and at one of them kills the leader or the server last involved. */
    private static final class Assassin {
        private final Node leader;
        private final Role role;
        private Node server;
        private int stepsLeft;

        Assassin(Scenario scenario, Role role, int step) {
            this.leader = scenario.leader();
            this.server = scenario.ownerOf(0);
            this.role = role;
            this.stepsLeft = step;
            scenario.cluster.observe(delivery -> {
                if (RegionControlGrpc.SERVICE_NAME.equals(delivery.method().getServiceName())) {
                    onStep(delivery.to());
                }
            });
            scenario.cluster.storage.observe(access -> {
                if (access.commits("")
                        || access.operation() == Operation.FINISH
                        || access.name().startsWith("seal/")) {
                    onStep(scenario.cluster.on(access.host()));
                }
            });
        }

        private void onStep(Node actor) {
            server = actor.is(Role.ROLE_REGION_SERVER) ? actor : server;
            if (stepsLeft-- == 0) {
                (role == Role.ROLE_COORDINATOR ? leader : server).cutPower();
            }
        }

        /** Returns whether its step came. */
        boolean standDown() {
            boolean came = stepsLeft < 0;
            stepsLeft = -1;
            return came;
        }
    }
}
