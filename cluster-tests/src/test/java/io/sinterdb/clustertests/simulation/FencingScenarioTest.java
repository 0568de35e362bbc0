package io.sinterdb.clustertests.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.sinterdb.common.storage.MemoryStorage.Operation;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.OpenRequest;
import io.sinterdb.proto.internal.OpenResponse;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.Failure;
import io.sinterdb.proto.v1.RegionAt;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Owners and leaders that have been replaced, and do not know it. */
class FencingScenarioTest {
    private static final String SPARE_KEY = "spare";
    private static final Duration SEVERAL_SWEEPS = Duration.ofSeconds(7);

    @AutoClose
    private final Scenario scenario = new Scenario(Seeds.next());

    private final SimulatedCluster cluster = scenario.cluster;
    private final Node owner = scenario.ownerOf(0);

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void leaseExpiresJustBeforeOrAfterACompactionCommits(boolean afterTheCommit) throws IOException {
        CompletableFuture<Void> overtaken = cluster.storage.once(
                access -> access.commits("manifest")
                        && access.done() == afterTheCommit
                        && (afterTheCommit
                                ? scenario.manifestOf(0).getCompactedBytes() > 0
                                : scenario.manifestOf(0).getJobsCount() > 0),
                commit -> {
                    scenario.cluster.ensemble.expire(owner.host);
                    owner.host.pause();
                    scenario.ownerOf(0, owner);
                    scenario.overwrite(2);
                    scenario.operator.flush().await();
                    // The record's number is free again when the old owner goes on.
                    scenario.awaitCollected(commit.name());
                    owner.host.resume();
                });
        scenario.operator.compact().send();
        scenario.await(overtaken);
        scenario.scheduler.runFor(SEVERAL_SWEEPS);

        assertThat(scenario.ownerOf(0)).isNotEqualTo(owner);
        assertThat(scenario.manifestOf(0).getCompactedBytes()).isPositive();
        scenario.finish();
    }

    /** A write is acknowledged only if its look for the seal came before the pause, and then it must have survived. */
    @ParameterizedTest
    @CsvSource({"APPEND, false, false", "SYNC, false, false", "EXISTS, false, false", "EXISTS, true, true"})
    void pausedOwnerAcknowledgesNoLostWriteAndServesNoStaleRead(Operation step, boolean after, boolean acknowledged)
            throws IOException {
        Call.Builder call = Call.newBuilder().setRegion(scenario.regionOf(0).getId());
        String log = "log/" + scenario.regionOf(0).getIncarnation() + "/";
        Runnable reconnect = scenario.cutFromZooKeeper(owner);
        CompletableFuture<Void> overtaken = cluster.storage.once(
                access -> access.host().equals(owner.host) && access.operation() == step && access.done() == after,
                append -> {
                    owner.host.pause();
                    scenario.ownerOf(0, owner);
                    scenario.overwrite(1);
                    scenario.operator.flush().await();
                    scenario.awaitCollected(log);
                    owner.host.resume();
                });
        call.getWriteBuilder()
                .addMutationsBuilder()
                .setKey(ByteString.copyFromUtf8(SPARE_KEY))
                .getPutBuilder();

        Reply toWrite = ask(owner, call.build());
        Reply toRead = ask(owner, call.setGet(ByteString.copyFromUtf8("r00/a")).build());

        assertThat(overtaken).isDone();
        assertThat(toWrite.hasWritten()).isEqualTo(acknowledged);
        assertThat(toRead.getFailure().getCode()).isEqualTo(Failure.Code.WRONG_SERVER);
        if (acknowledged) {
            assertThat(scenario.await(scenario.client.get(SPARE_KEY))).isPresent();
        }
        reconnect.run();
        scenario.finish();
    }

    /** The late claim names the buried server's log, which no manifest needed when the collector last looked. */
    @Test
    void claimThatLandsAfterItsServerIsBuriedLeavesTheRegionRecoverable() throws IOException {
        Node next = scenario.regionServerOtherThan(owner);
        long incarnation = next.report().getIncarnation();
        CompletableFuture<Void> buried = cluster.storage.once(
                access -> access.host().equals(next.host) && access.commits("manifest") && !access.done(), claim -> {
                    next.host.pause();
                    owner.kill();
                    scenario.regionServerOtherThan(next).kill();
                    scenario.scheduler.runUntil(
                            "the server is buried",
                            () -> cluster.invariants.catalog().isGone(incarnation));
                    scenario.scheduler.runFor(SEVERAL_SWEEPS);
                    next.host.resume();
                });
        scenario.operator.move(0, next.member.getId()).send();
        scenario.await(buried);

        assertThat(scenario.manifestOf(0).getOwner().getIncarnation()).isEqualTo(incarnation);
        scenario.finish();
    }

    @Test
    void deposedCoordinatorsOrderToOpenIsRefused() throws IOException {
        List<OpenRequest> orders = new ArrayList<>();
        cluster.observe(delivery -> {
            if (delivery.request() instanceof OpenRequest order) {
                orders.add(order);
            }
        });
        Node second = scenario.regionServerOtherThan(owner);
        Node bystander = scenario.regionServerOtherThan(owner, second);
        scenario.move(0, second);
        OpenRequest stale = orders.get(0);
        Node deposed = scenario.leader();
        deposed.kill();
        scenario.leader(deposed);

        // Between two owners, nothing but the epoch stands in the order's way.
        CompletableFuture<Void> whileClosed = cluster.storage.once(
                access -> access.commits("manifest")
                        && access.done()
                        && !scenario.manifestOf(0).hasOwner(),
                close -> assertRefused(bystander, stale));
        scenario.move(0, owner);
        scenario.await(whileClosed);
        Manifest served = scenario.manifestOf(0);
        OpenRequest.Builder higher = stale.toBuilder();
        higher.getRegionsBuilder(0).setEpoch(served.getEpoch() + 1);
        assertRefused(second, stale);
        assertRefused(bystander, stale);
        assertRefused(bystander, higher.build());

        assertThat(scenario.ownerOf(0)).isEqualTo(owner);
        assertThat(scenario.manifestOf(0).getOwner()).isEqualTo(served.getOwner());
        scenario.finish();
    }

    @Test
    void ofTwoLeadersTheOlderCannotCommit() throws IOException {
        Node older = scenario.leader();
        Runnable reconnect = scenario.cutFromZooKeeper(older);
        CompletableFuture<Void> overtaken =
                cluster.storage.once(access -> access.commits("catalog") && !access.done(), commit -> {
                    older.host.pause();
                    scenario.leader(older);
                    scenario.operator.split(30).await();
                    older.host.resume();
                });
        RegionAt split = RegionAt.newBuilder()
                .setTable(Workload.TABLE)
                .setKey(Workload.startOf(10))
                .build();

        CompletableFuture<Boolean> succeeded = cluster.networkOf(cluster.console)
                .call(older.member.getAddress(), AdminGrpc.getSplitMethod(), split, Duration.ofMinutes(1))
                .handle((done, failure) -> failure == null);

        assertThat(scenario.await(succeeded)).isFalse();
        assertThat(overtaken).isDone();
        // Both now believe that they are elected, and take the catalog from each other.
        scenario.workload.start(Duration.ofSeconds(1));
        scenario.scheduler.runFor(SEVERAL_SWEEPS);
        reconnect.run();
        scenario.finish();
        assertThat(scenario.regionOf(0)).isEqualTo(scenario.regionOf(29)).isNotEqualTo(scenario.regionOf(30));
    }

    private Reply ask(Node server, Call call) {
        CompletableFuture<Reply> reply = new CompletableFuture<>();
        server.host.run(() -> server.open(reply::complete).accept(call));
        return scenario.await(reply);
    }

    /** Addresses the order to the server's present incarnation, so that only the region's state can refuse it. */
    private void assertRefused(Node server, OpenRequest order) {
        OpenRequest addressed = order.toBuilder()
                .setIncarnation(server.report().getIncarnation())
                .build();
        OpenResponse response = scenario.await(cluster.networkOf(cluster.console)
                .call(server.member.getAddress(), RegionControlGrpc.getOpenMethod(), addressed, Duration.ofSeconds(5)));
        assertThat(response.getFailuresMap().values())
                .extracting(Failure::getCode)
                .containsExactly(Failure.Code.CONFLICT);
    }
}
