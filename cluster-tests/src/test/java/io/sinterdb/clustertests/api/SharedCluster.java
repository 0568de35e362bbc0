package io.sinterdb.clustertests.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.client.Admin;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.InProcessCluster;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** One cluster for all the tests of a class, each with a table of its own. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class SharedCluster {
    InProcessCluster cluster;
    Admin admin;
    private int tables;

    @BeforeAll
    final void start(@TempDir Path directory) {
        cluster =
                InProcessCluster.builder(directory).set("balance.auto", "false").start();
        admin = cluster.client().admin();
    }

    @AfterAll
    final void stop() {
        cluster.close();
    }

    final Table newTable(String... splits) {
        return newTable(Map.of(), splits);
    }

    final Table newTable(Map<String, String> settings, String... splits) {
        String name = "t" + ++tables;
        admin.createTable(name, Stream.of(splits).map(SharedCluster::bytes).toList(), settings);
        return cluster.client().table(name);
    }

    static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
