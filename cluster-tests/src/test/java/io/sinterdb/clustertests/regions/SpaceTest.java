package io.sinterdb.clustertests.regions;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static io.sinterdb.clustertests.regions.Data.bytes;
import static io.sinterdb.clustertests.regions.Data.contents;
import static io.sinterdb.clustertests.regions.Data.fill;
import static io.sinterdb.clustertests.regions.Data.key;
import static io.sinterdb.clustertests.regions.Data.stored;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.Admin;
import io.sinterdb.client.RegionInfo;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpaceTest {
    private static final int KEYS = 4000;

    @Test
    void tenRoundsOfOverwritesLeaveAtMostTwiceWhatTheFirstLeft(@TempDir Path directory) throws IOException {
        Random random = new Random(Seeds.next());
        try (InProcessCluster cluster = InProcessCluster.builder(directory)
                .set("collect.interval", "100ms")
                .start()) {
            cluster.client().admin().createTable("t", List.of(bytes(key(KEYS / 2))), Map.of("memtable.size", "128KiB"));
            fill(cluster.client().table("t"), 0, KEYS, random);
            long first = settledBytes(cluster);

            Map<String, String> last = Map.of();
            for (int round = 2; round <= 10; round++) {
                last = fill(cluster.client().table("t"), 0, KEYS, random);
            }
            long tenth = settledBytes(cluster);

            System.out.printf("storage holds %d bytes after one round, and %d after ten%n", first, tenth);
            assertThat(tenth).isLessThanOrEqualTo(2 * first);
            assertThat(contents(cluster.client().table("t"))).isEqualTo(last);
        }
    }

    /** Counts all of storage, logs included, once no job runs and the collector has caught up. */
    private static long settledBytes(InProcessCluster cluster) throws IOException {
        Admin admin = cluster.client().admin();
        admin.flush("t");
        eventually().until(() -> {
            List<RegionInfo> regions = admin.describeTable("t").regions();
            return regions.stream().allMatch(region -> region.jobs() + region.handovers() == 0)
                    && stored(cluster, "data").size()
                            == regions.stream().mapToInt(RegionInfo::files).sum()
                    && stored(cluster, "manifest").size() <= 2 * regions.size();
        });
        return stored(cluster, "").stream()
                .mapToLong(ObjectStore.Listed::length)
                .sum();
    }
}
