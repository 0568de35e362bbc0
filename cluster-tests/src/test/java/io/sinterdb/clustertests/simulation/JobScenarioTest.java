package io.sinterdb.clustertests.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.clustertests.simulation.SharedStorage.Access;
import io.sinterdb.common.storage.MemoryStorage.Operation;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.JobsGrpc;
import io.sinterdb.proto.internal.PullRequest;
import io.sinterdb.proto.internal.SlicesGrpc;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compactions whose owner, region or coordinator changes under them. */
class JobScenarioTest {
    private static final Duration LONGER_THAN_A_POLL = Duration.ofMillis(1200);

    @AutoClose
    private final Scenario scenario = new Scenario(Seeds.next());

    private final SimulatedCluster cluster = scenario.cluster;
    private final Node owner = scenario.ownerOf(0);
    private final List<String> outputs = new ArrayList<>();
    private final List<PullRequest> completions = new ArrayList<>();
    private final Set<List<FileRef>> fileSets = new LinkedHashSet<>();
    private boolean ownerIsDeaf;

    @BeforeEach
    void watch() {
        scenario.operator.flush().await();
        cluster.storage.observe(access -> {
            fileSets.add(scenario.manifestOf(0).getFilesList());
            if (finishesOutput(access)) {
                outputs.add(access.name());
            }
        });
        cluster.observe(delivery -> {
            if (delivery.request() instanceof PullRequest pull
                    && pull.getAttemptsList().stream().anyMatch(attempt -> attempt.getPiecesCount() > 0)) {
                completions.add(pull);
            }
        });
        cluster.lose(delivery ->
                ownerIsDeaf && delivery.from().equals(owner.host) && delivery.calls(JobsGrpc.getFollowMethod()));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void completionDeliveredTwiceAcrossACoordinatorRestartCommitsOnce(boolean committedBeforeTheRestart)
            throws IOException {
        finishJobUnknownToItsOwner();
        ownerIsDeaf = false;
        if (committedBeforeTheRestart) {
            awaitCommit();
        }
        Node first = scenario.leader();
        first.kill();
        Node second = scenario.leader(first);

        for (int round = 0; round < 2; round++) {
            for (PullRequest completion : List.copyOf(completions)) {
                cluster.networkOf(cluster.console)
                        .call(second.member.getAddress(), SlicesGrpc.getPullMethod(), completion, LONGER_THAN_A_POLL);
            }
            awaitCommit();
            scenario.scheduler.runFor(LONGER_THAN_A_POLL);
        }

        assertThat(fileSets).as("the inputs, and then the outputs").hasSize(2);
        scenario.finish();
    }

    @Test
    void regionMovedAsItsJobEndsCommitsWithoutMergingAgain() throws IOException {
        finishJobUnknownToItsOwner();
        List<String> merged = List.copyOf(outputs);

        scenario.move(0, scenario.regionServerOtherThan(owner));
        awaitCommit();

        assertThat(outputs).isEqualTo(merged);
        assertThat(scenario.manifestOf(0).getFilesList())
                .extracting(FileRef::getName)
                .containsExactlyInAnyOrderElementsOf(merged);
        scenario.finish();
    }

    @Test
    void regionSplitsWhileItsJobRuns() throws IOException {
        CompletableFuture<Void> split = cluster.storage.once(JobScenarioTest::finishesOutput, output -> {
            scenario.operator.split(20).await();
            scenario.overwrite(2);
        });
        scenario.operator.compact().send();
        scenario.await(split);
        String stale = outputs.get(0);

        scenario.awaitCollected(stale);

        assertThat(scenario.regionOf(19)).isNotEqualTo(scenario.regionOf(20));
        scenario.finish();
    }

    @Test
    void fileHeldUnpublishedThroughManySweepsIsNotCollected() throws IOException {
        scenario.overwrite(2);
        CompletableFuture<Void> held =
                cluster.storage.once(access -> access.operation() == Operation.FINISH && access.done(), upload -> {
                    scenario.scheduler.runFor(Duration.ofMinutes(2));
                    assertThat(scenario.stored(upload.name())).hasSize(1);
                });
        scenario.operator.flush().send();
        scenario.await(held);

        scenario.finish();
    }

    /** Lets a compaction server merge the whole job and report it, while the owner's questions about it are lost. */
    private void finishJobUnknownToItsOwner() {
        CompletableFuture<Void> deafened = cluster.storage.once(JobScenarioTest::finishesOutput, output -> {
            ownerIsDeaf = true;
            scenario.scheduler.runFor(LONGER_THAN_A_POLL);
        });
        scenario.operator.compact().send();
        scenario.await(deafened);
        scenario.scheduler.runFor(LONGER_THAN_A_POLL);
        assertThat(completions).isNotEmpty();
        assertThat(scenario.manifestOf(0).getCompactedBytes()).isZero();
    }

    private void awaitCommit() {
        scenario.scheduler.runUntil(
                "the job is committed", () -> scenario.manifestOf(0).getCompactedBytes() > 0);
    }

    private static boolean finishesOutput(Access access) {
        return access.operation() == Operation.FINISH
                && access.done()
                && access.name().contains("/job-");
    }
}
