package io.sinterdb.clustertests.jobs;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.ClusterStatus;
import io.sinterdb.client.CompactionInfo;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.clustertests.jobs.Machines.Machine;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Compaction servers that are slow, cut off, killed, drained or out of space. */
class SliceFaultsTest extends PoolFixture {
    @Test
    void aSliceThatIsSlowerToStartThanItsLeaseFinishes() throws Exception {
        Sample sample = sample("t", 4);
        machines.prepare = machine -> machine.hangAfter(0);
        addServer();
        CompletableFuture<Void> compaction = sample.startCompaction();
        eventually().until(machines.newest()::hangs);

        eventually().until(() -> job().age().toMillis() > 2_500);
        machines.newest().goOn();
        compaction.get();

        sample.assertEqualsModel();
    }

    @Test
    void whenALeaseIsForcedToLapseOneAttemptWins() throws Exception {
        Sample sample = sample("t", 4);
        machines.prepare = machine -> machine.hangAfter(1);
        addServer();
        Machine lapsed = machines.newest();
        CompletableFuture<Void> compaction = sample.startCompaction();
        eventually().until(lapsed::hangs);

        lapsed.cutOff = true;
        lapsed.goOn();
        addServer();
        eventually().until(machines.newest()::hangs);
        lapsed.cutOff = false;
        machines.newest().goOn();
        compaction.get();

        assertThat(lapsed.files.get() + machines.newest().files.get())
                .as("both merged")
                .isGreaterThan(filesOf(sample));
        sample.assertEqualsModel();
        assertThat(admin.verify().damage()).isEmpty();
    }

    @Test
    void aServerKilledAtEachOutputBoundaryChangesNoAnswer() throws Exception {
        Sample sample = sample("t", 5);
        admin.createSnapshot("t", "released");
        // Each server reports one file, and dies with a second in storage that nobody has heard of.
        machines.prepare = machine -> machine.hangAfter(1);
        CompletableFuture<Void> compaction = sample.startCompaction();

        for (int boundary = 1; !compaction.isDone(); boundary++) {
            int files = boundary;
            Node server = addServer();
            eventually()
                    .until(() -> compaction.isDone() || (machines.newest().hangs() && sample.finishedFiles() >= files));
            server.kill();
            admin.dropSnapshot("released");
            admin.createSnapshot("t", "released");
        }

        compaction.get();
        admin.dropSnapshot("released");
        assertThat(machines.all).hasSize(filesOf(sample)).hasSizeGreaterThanOrEqualTo(5);
        sample.assertEqualsModel();
        assertThat(admin.verify().damage()).isEmpty();
    }

    @Test
    void aDrainedServersFinishedFilesAreNotMergedAgain() throws Exception {
        Sample sample = sample("t", 6);
        Node drained = addServer();
        Machine machine = machines.newest();
        machine.hangAfter(1);
        CompletableFuture<Void> compaction = sample.startCompaction();
        eventually().until(machine::hangs);

        CompletableFuture<Printed> drain = CompletableFuture.supplyAsync(() -> sinter("drain", drained.id()));
        eventually().until(() -> admin.compactions().list().pools().get(0).slots() == 0);
        machine.goOn();
        assertThat(drain.get().status()).isZero();
        addServer();
        compaction.get();

        assertThat(machine.files).hasValue(2);
        assertThat(machines.newest().files).hasValue(filesOf(sample) - 2);
        sample.assertEqualsModel();
    }

    @Test
    void aServerWithAFullDiskBacksOffAndOthersFinishItsSlices() throws Exception {
        Sample sample = sample("t", 6);
        String full = addServer().id();
        Machine machine = machines.newest();
        machine.full = true;
        CompletableFuture<Void> compaction = sample.startCompaction();
        eventually().until(() -> !problemOf(full).isEmpty());

        addServer();
        compaction.get();

        assertThat(problemOf(full)).contains("No space left on device");
        assertThat(sinter("status").text()).contains("No space left on device");
        sample.assertEqualsModel();
        machine.full = false;
        eventually().until(() -> problemOf(full).isEmpty());
    }

    private CompactionInfo job() {
        return admin.compactions().ofTable("t").list().jobs().stream()
                .reduce((older, newer) -> newer)
                .orElseThrow();
    }

    private String problemOf(String id) {
        return admin.status().servers().stream()
                .filter(server -> server.id().equals(id))
                .map(ClusterStatus.Server::problem)
                .findFirst()
                .orElse("");
    }
}
