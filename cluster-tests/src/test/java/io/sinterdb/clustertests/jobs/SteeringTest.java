package io.sinterdb.clustertests.jobs;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.client.CompactionInfo;
import io.sinterdb.client.CompactionInfo.State;
import io.sinterdb.client.SinterException;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.clustertests.jobs.Machines.Machine;
import io.sinterdb.proto.internal.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands {@code compactions} and {@code autoscale}, and urgency, on a live cluster. */
class SteeringTest extends PoolFixture {
    @Test
    void aJobIsListedPausedAndResumed() throws Exception {
        Sample sample = sample("listed", 6);
        String server = addServer().id();
        machines.newest().hangAfter(2);
        CompletableFuture<Void> compaction = sample.startCompaction();
        eventually().until(() -> sample.finishedFiles() == 2);
        CompactionInfo job = jobsOf("listed").get(0);
        assertThat(sinter("compactions", "--slices").text())
                .contains(job.id(), "running", job.reason(), server, "KiB", "%");
        assertThat(sinter("compactions", "--json").text()).contains("\"finishedFiles\":2");

        assertThat(sinter("compactions", "pause", "--table", "listed").text()).startsWith("paused 1 job");
        assertThat(jobsOf("listed").get(0).slices()).isEmpty();
        assertThat(sinter("status").text()).contains("paused");
        assertThat(sinter("compactions", "resume", job.id()).text()).contains("resume --table listed");
        machines.newest().goOn();
        assertThat(sinter("compactions", "resume", "--all").status()).isZero();

        compaction.get();
        sample.assertEqualsModel();
    }

    @Test
    void aPauseOutlivesTheCoordinator() {
        Sample sample = sample("paused", 2);
        addServer();
        admin.compactions().ofTable("paused").pause();

        Node old = cluster.leader();
        cluster.add(Role.ROLE_COORDINATOR);
        old.kill();
        cluster.leader();
        CompletableFuture<Void> compaction = sample.startCompaction();

        eventually().until(() -> jobsOf("paused").stream().anyMatch(job -> job.state() == State.PAUSED));
        admin.compactions().resume();
        compaction.join();
    }

    @Test
    void aCancelledJobFailsItsWaiterAndLosesNothing() {
        Sample sample = sample("cancelled", 2);
        CompletableFuture<Void> compaction = sample.startCompaction();
        eventually().until(() -> !jobsOf("cancelled").isEmpty());

        assertThat(sinter("compactions", "cancel", jobsOf("cancelled").get(0).id())
                        .text())
                .startsWith("cancelled 1 job");

        assertThatThrownBy(compaction::get)
                .hasCauseInstanceOf(SinterException.class)
                .hasMessageContaining("cancelled");
        sample.assertEqualsModel();
    }

    @Test
    void anIncrementalJobGoesOnAsItsOwnerCommits() {
        Sample sample = new Sample(client, "stepwise", Map.of("compaction.policy", "incremental")).fill(12);
        addServer();

        sample.compact();

        assertThat(machines.newest().files).hasValue(filesOf(sample)).hasValueGreaterThan(8);
        sample.assertEqualsModel();
    }

    @Test
    void badUsageGetsOneLine() {
        for (String command : List.of(
                "compactions pause",
                "compactions pause --all 1.2",
                "compactions --table t pause --all",
                "compactions pause --table absent",
                "compactions cancel 999.9",
                "autoscale --min 3 --max 2 --exec true",
                "autoscale --max 2")) {
            Printed printed = sinter(command.split(" "));
            assertThat(printed.status()).as(command).isEqualTo(2);
            assertThat(printed.text()).hasLineCount(1);
        }
    }

    @Test
    void aSmallUrgentJobBehindAHugeOneFinishesFirst() throws Exception {
        Sample huge = sample("huge", 16);
        Sample small = new Sample(client, "small", Map.of("compaction.auto", "true"));
        addServer();
        Machine machine = machines.newest();
        machine.hangAfter(0);
        CompletableFuture<Void> compaction = huge.startCompaction();
        eventually().until(machine::hangs);
        while (jobsOf("small").stream().noneMatch(job -> job.urgency().equals("urgent"))) {
            small.write(10, 1);
            admin.flush("small");
        }
        String urgent = jobsOf("small").get(0).id();

        // The rest of the huge job's first slice, and the small job's one file.
        machine.hangAfter(6);
        eventually()
                .until(() -> jobsOf("small").stream().noneMatch(job -> job.id().equals(urgent)));

        assertThat(compaction).isNotDone();
        machine.goOn();
        compaction.get();
        huge.assertEqualsModel();
        small.assertEqualsModel();
    }

    @Test
    void autoscaleGrowsThePoolFromZeroUnderABurstAndShrinksItAfterwards(@TempDir Path directory) throws Exception {
        Path orders = Files.createFile(directory.resolve("orders"));
        Sample sample = new Sample(
                client,
                "burst",
                Map.of("compaction.auto", "true", "compaction.mode", "auto", "memtable.size", "32KiB"));
        machines.prepare = machine -> machine.millisPerFile = 100;
        String exec = "echo {} >> '" + orders + "'";
        Thread autoscale = new Thread(
                () -> sinter("autoscale", "--max", "3", "--exec", exec, "--grow-after", "1s", "--shrink-after", "2s"));
        autoscale.start();
        try {
            eventually().pollInSameThread().until(() -> {
                sample.write(10 * Sample.ROWS_PER_FILE, 5);
                return obey(orders) > 1;
            });
            machines.all.forEach(machine -> machine.millisPerFile = 0);
            machines.prepare = machine -> {};
            eventually().until(() -> obey(orders) == 0);
        } finally {
            autoscale.interrupt();
            autoscale.join();
        }
        System.out.println("pool sizes: " + Files.readAllLines(orders));
        sample.assertEqualsModel();
    }

    /** Gives the pool the size last ordered, and returns it. */
    private int obey(Path orders) throws IOException {
        int size = Files.readAllLines(orders).stream().map(Integer::parseInt).reduce(0, (older, newer) -> newer);
        cluster.servers(Role.ROLE_COMPACTION_SERVER).stream().skip(size).forEach(Node::stop);
        while (cluster.servers(Role.ROLE_COMPACTION_SERVER).size() < size) {
            addServer();
        }
        return size;
    }

    private List<CompactionInfo> jobsOf(String table) {
        return admin.compactions().ofTable(table).list().jobs();
    }
}
