package io.sinterdb.bench.ycsb;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.cli.local.LocalCluster;
import io.sinterdb.client.SinterClient;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.ValueType;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A local cluster, whose compaction server shares the machine as HBase's compactions do. */
final class SinterStore implements Store {
    private final LocalCluster cluster;

    SinterStore(Path directory, Shape shape) throws IOException {
        Settings settings = Settings.of(Map.of(
                "durability",
                ValueType.spell(shape.durability()),
                "cache.size",
                shape.cacheMib() + "MiB",
                "memtable.size",
                Shape.MEMTABLE_MIB + "MiB",
                "memtable.budget",
                shape.memtableBudgetMib() + "MiB",
                "log.max-size",
                2 * shape.memtableBudgetMib() + "MiB",
                "compression",
                "none",
                "region.split-size",
                "1TiB",
                "region.split-load",
                "none",
                "region.merge-after",
                "none"));
        cluster = LocalCluster.start(directory, 0, 1, 1, settings);
        try (SinterClient client = SinterClient.connect(cluster.address())) {
            client.admin()
                    .createTable(
                            TABLE,
                            shape.splits().stream()
                                    .map(key -> key.getBytes(UTF_8))
                                    .toList(),
                            Map.of());
        } catch (RuntimeException e) {
            cluster.close();
            throw e;
        }
    }

    @Override
    public String classPath() {
        return System.getProperty("java.class.path");
    }

    @Override
    public List<String> binding() {
        return List.of("-db", SinterBinding.class.getName(), "-p", SinterBinding.CLUSTER + "=" + cluster.address());
    }

    @Override
    public void close() {
        cluster.close();
    }
}
