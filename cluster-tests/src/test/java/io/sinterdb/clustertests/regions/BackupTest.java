package io.sinterdb.clustertests.regions;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static io.sinterdb.clustertests.regions.Data.bytes;
import static io.sinterdb.clustertests.regions.Data.contents;
import static io.sinterdb.clustertests.regions.Data.fill;
import static io.sinterdb.clustertests.regions.Data.key;
import static io.sinterdb.clustertests.regions.Data.starts;
import static io.sinterdb.clustertests.regions.Data.stored;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.client.Admin;
import io.sinterdb.client.BackupInfo;
import io.sinterdb.client.SinterException;
import io.sinterdb.client.SnapshotInfo;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.common.storage.Damage;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BackupTest {
    private final Random random = new Random(Seeds.next());

    @TempDir
    private Path directory;

    @Test
    void aBackupTakenUnderWritesRestoresIntoAnEmptyClusterAndTheNextCopiesOnlyWhatIsNew() throws IOException {
        String uri = directory.resolve("backups").toString();
        Map<String, String> first;
        Map<String, String> second;
        try (InProcessCluster cluster = start("old")) {
            Admin admin = cluster.client().admin();
            admin.createTable("t", List.of(), Map.of("compaction.auto", "false"));
            Table table = cluster.client().table("t");
            Map<String, String> loaded = fill(table, 0, 1000, random);
            admin.split("t", bytes(key(500)));

            BackupInfo full;
            try (Counting counting = new Counting(table, "a", "b", "z")) {
                long acknowledged = counting.count("z");
                admin.createSnapshot("t", "first");
                full = admin.backup("first", uri);
                first = contentsOfSnapshot(cluster, "first");
                assertThat(Long.parseLong(first.get("z"))).isGreaterThanOrEqualTo(acknowledged);
                assertThat(Long.parseLong(first.get("a")) - Long.parseLong(first.get("b")))
                        .isBetween(0L, 1L);
                assertThat(first).containsAllEntriesOf(loaded);
            }
            assertThat(full.copiedFiles()).isEqualTo(full.snapshot().files());

            fill(table, 990, 1010, random);
            admin.createSnapshot("t", "second");
            second = contents(table);
            BackupInfo next = admin.backup("second", uri);
            assertThat(next.copiedFiles())
                    .isPositive()
                    .isEqualTo(next.snapshot().files() - full.copiedFiles());
            assertThat(next.copiedBytes()).isLessThan(full.copiedBytes() / 10);
            assertThat(admin.backup("second", uri).copiedFiles()).isZero();

            admin.dropSnapshot("second");
            admin.createSnapshot("t", "second");
            assertThatThrownBy(() -> admin.backup("second", uri)).isInstanceOf(SinterException.AlreadyExists.class);
        }
        try (InProcessCluster cluster = start("new")) {
            Admin admin = cluster.client().admin();
            assertThat(admin.listBackups(uri)).map(SnapshotInfo::name).containsExactly("first", "second");
            assertThat(starts(admin.restoreBackup(uri, "first", ""))).containsExactly("", key(500));
            admin.restoreBackup(uri, "second", "later");

            assertThat(contents(cluster.client().table("t"))).isEqualTo(first);
            assertThat(contents(cluster.client().table("later"))).isEqualTo(second);
            assertDamageIsNotRestored(cluster, uri);
        }
    }

    private void assertDamageIsNotRestored(InProcessCluster cluster, String uri) throws IOException {
        List<ObjectStore.Listed> files = stored(cluster, "data");
        try (Stream<Path> copies = Files.walk(Path.of(uri))) {
            Path copy = copies.filter(path -> path.toString().endsWith(".sst"))
                    .findFirst()
                    .orElseThrow();
            Files.write(copy, Damage.FLIP.apply(Files.readAllBytes(copy), random));

            assertThatThrownBy(() -> cluster.client().admin().restoreBackup(uri, "second", "damaged"))
                    .isInstanceOf(SinterException.CorruptData.class)
                    .hasMessageContaining(copy.getFileName().toString());
        }
        assertThat(cluster.client().admin().listTables()).containsExactly("later", "t");
        eventually().until(() -> stored(cluster, "data").equals(files));
    }

    private static Map<String, String> contentsOfSnapshot(InProcessCluster cluster, String snapshot) {
        cluster.client().admin().cloneSnapshot(snapshot, "clone");
        return contents(cluster.client().table("clone"));
    }

    /** The collector runs all the time, so that it would take any file that a restore left unguarded. */
    private InProcessCluster start(String name) {
        return InProcessCluster.builder(directory.resolve(name))
                .set("collect.interval", "10ms")
                .start();
    }
}
