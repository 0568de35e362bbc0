package io.sinterdb.clustertests.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.cli.Main;
import io.sinterdb.cli.command.Terminal;
import io.sinterdb.client.Admin;
import io.sinterdb.client.SinterClient;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.proto.internal.Role;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** A cluster for the tests of one class, each of which starts with no table and no compaction server. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class PoolFixture {
    final Machines machines = new Machines();
    InProcessCluster cluster;
    SinterClient client;
    Admin admin;

    /** What a command ended with, and all that it printed. */
    record Printed(int status, String text) {}

    @BeforeAll
    void startCluster(@TempDir Path directory) {
        cluster = InProcessCluster.builder(directory)
                .regionServers(1)
                .compactionServers(0)
                .set(Map.of(
                        "compaction.mode",
                        "remote",
                        "compaction.slots",
                        "1",
                        "compaction.backoff",
                        "100ms",
                        "compaction.lease",
                        "1500ms",
                        "compaction.catch-up",
                        "1s"))
                .surround(machines)
                .start();
        client = cluster.client();
        admin = client.admin();
    }

    @AfterEach
    void clear() {
        cluster.servers(Role.ROLE_COMPACTION_SERVER).forEach(Node::kill);
        admin.listTables().forEach(admin::dropTable);
        machines.all.clear();
        machines.prepare = machine -> {};
    }

    @AfterAll
    void stopCluster() {
        cluster.close();
    }

    Node addServer() {
        return cluster.add(Role.ROLE_COMPACTION_SERVER);
    }

    Sample sample(String name, int files) {
        return new Sample(client, name, Map.of()).fill(files);
    }

    int filesOf(Sample sample) {
        return admin.describeTable(sample.name).regions().get(0).files();
    }

    Printed sinter(String... arguments) {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        Map<String, String> environment = Map.of("SINTER_CLUSTER", cluster.address());
        int status =
                Main.run(new Terminal(InputStream.nullInputStream(), text, text, environment, false, false), arguments);
        return new Printed(status, text.toString(UTF_8));
    }
}
