package io.sinterdb.coordinator;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Iterables;
import com.google.protobuf.ByteString;
import io.sinterdb.common.chain.RecordChain;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.sorted.BlockListener;
import io.sinterdb.common.sorted.SortedFileWriter;
import io.sinterdb.common.storage.Envelope;
import io.sinterdb.common.storage.LogStore;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.LocateRequest;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.RoutingGrpc;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.CloneSnapshotRequest;
import io.sinterdb.proto.v1.CreateSnapshotRequest;
import io.sinterdb.proto.v1.CreateTableRequest;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.RegionAt;
import io.sinterdb.proto.v1.RepairReport;
import io.sinterdb.proto.v1.RepairRequest;
import io.sinterdb.proto.v1.SnapshotRequest;
import io.sinterdb.proto.v1.TableRequest;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A repair takes out only what is damaged, and keeps all that it can find. */
class RepairFaultsTest {
    private static final Duration SETTLING = Duration.ofSeconds(15);

    private final ModelCluster cluster = new ModelCluster(1, Map.of());
    private final ObjectStore objects = cluster.storage.objects();
    private final ManifestStore manifests = new ManifestStore(objects);
    private long sequence;

    enum Newer {
        FILE,
        MANIFEST,
        LOG,
        FILE_OF_A_LOST_MANIFEST
    }

    @BeforeEach
    void createTable() {
        cluster.ask(
                AdminGrpc.getCreateTableMethod(),
                CreateTableRequest.newBuilder().setTable("t").build());
    }

    @ParameterizedTest
    @EnumSource
    void refusesANewerFormatAndChangesNothing(Newer newer) throws IOException {
        long region = lastRegionOf("t");
        FileRef file = flush(region, "a");
        switch (newer) {
            case FILE -> raiseVersion(file);
            case MANIFEST ->
                new RecordChain(objects, ManifestStore.DIRECTORY + "/" + region, "manifest", 2)
                        .commit(manifests.latest(region).orElseThrow().number() + 1, new byte[1]);
            case LOG -> writeNewerLog(cluster.servers.get(0).incarnation);
            case FILE_OF_A_LOST_MANIFEST -> {
                raiseVersion(file);
                flipManifest(region, 20);
            }
        }
        // A model server reads no log, and so would take the region.
        replaceServer(newer == Newer.LOG ? 0 : 1);

        assertThatThrownBy(() -> repair("t")).isInstanceOfSatisfying(ServiceException.class, refusal -> {
            assertThat(refusal.code()).isEqualTo(Code.CONFLICT);
            assertThat(refusal).hasMessageContainingAll("format version 2 is newer", "upgrade");
        });

        cluster.environment.runFor(SETTLING);
        assertThat(objects.list("quarantine")).isEmpty();
        assertThat(names(FileNames.DIRECTORY)).containsExactly(file.getName());
    }

    @Test
    void takesAFlippedVersionForTheDamageThatItIs() throws IOException {
        FileRef file = flush(lastRegionOf("t"), "a");
        flipManifest(lastRegionOf("t"), 6);
        replaceServer(1);

        assertThat(repair("t").getLossesList()).hasSize(1);

        assertThat(filesOf("t")).containsExactly(file.getName());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRebuiltCloneHasTheSnapshotsFilesAndNoLaterOnesOfItsSource(boolean split) throws IOException {
        FileRef shared = flush(lastRegionOf("t"), "x");
        cluster.ask(
                AdminGrpc.getCreateSnapshotMethod(),
                CreateSnapshotRequest.newBuilder()
                        .setTable("t")
                        .setSnapshot("s")
                        .build());
        cluster.ask(
                AdminGrpc.getCloneSnapshotMethod(),
                CloneSnapshotRequest.newBuilder()
                        .setSnapshot("s")
                        .setTable("clone")
                        .build());
        FileRef own = flush(lastRegionOf("clone"), "y");
        if (split) {
            cluster.ask(
                    AdminGrpc.getSplitMethod(),
                    RegionAt.newBuilder()
                            .setTable("clone")
                            .setKey(ByteString.copyFromUtf8("m"))
                            .build());
        }
        flipManifest(lastRegionOf("clone"), 20);
        flush(lastRegionOf("t"), "z");
        cluster.ask(
                AdminGrpc.getDropSnapshotMethod(),
                SnapshotRequest.newBuilder().setSnapshot("s").build());
        cluster.ask(
                AdminGrpc.getDropTableMethod(),
                TableRequest.newBuilder().setTable("t").build());

        for (int loss = 0; loss < 2; loss++) {
            replaceServer(1);
            repair("clone");
            cluster.environment.runFor(SETTLING);

            assertThat(filesOf("clone")).containsExactlyInAnyOrder(shared.getName(), own.getName());
            assertThat(names(FileNames.DIRECTORY)).containsExactlyInAnyOrder(shared.getName(), own.getName());
            flipManifest(lastRegionOf("clone"), 20);
        }
    }

    @Test
    void aSweepNotesTheFilesThatAnEntryDoesNotLeadTo() throws IOException {
        cluster.ask(
                AdminGrpc.getCreateTableMethod(),
                CreateTableRequest.newBuilder().setTable("lender").build());
        FileRef shared = flush(lastRegionOf("lender"), "a");
        edit(lastRegionOf("t"), manifest -> manifest.addFiles(shared));
        cluster.environment.runFor(SETTLING);
        flipManifest(lastRegionOf("t"), 20);
        replaceServer(1);

        repair("t");

        assertThat(filesOf("t")).containsExactly(shared.getName());
    }

    private RepairReport repair(String table) {
        return cluster.ask(
                AdminGrpc.getRepairMethod(),
                RepairRequest.newBuilder().setTable(table).build());
    }

    private void replaceServer(int successors) {
        cluster.servers.remove(0).host.kill();
        cluster.addServers(successors);
        cluster.environment.runFor(SETTLING);
    }

    private long lastRegionOf(String table) {
        LocateRequest request = LocateRequest.newBuilder().setTable(table).build();
        return Iterables.getLast(
                        cluster.ask(RoutingGrpc.getLocateMethod(), request).getRegionsList())
                .getRegion();
    }

    private List<String> filesOf(String table) throws IOException {
        return manifests.latest(lastRegionOf(table)).orElseThrow().manifest().getFilesList().stream()
                .map(FileRef::getName)
                .toList();
    }

    private List<String> names(String directory) throws IOException {
        return objects.list(directory).stream().map(ObjectStore.Listed::name).toList();
    }

    private FileRef flush(long region, String key) throws IOException {
        String name = FileNames.ofFlush(region, 0, 0, ++sequence);
        OutputOptions options = OutputOptions.newBuilder().setBlockBytes(1024).build();
        try (SortedFileWriter writer = new SortedFileWriter(objects, name, options, 1, BlockListener.NONE)) {
            writer.add(key.getBytes(UTF_8), sequence, 1, 0, new byte[1]);
            FileRef file = writer.finish();
            edit(region, manifest -> manifest.addFiles(file));
            return file;
        }
    }

    private void edit(long region, Consumer<Manifest.Builder> change) throws IOException {
        Map<Long, ManifestStore.Stored> open = cluster.lastOwners.get(region).open;
        Manifest.Builder next = open.get(region).manifest().toBuilder();
        change.accept(next);
        open.put(region, manifests.commit(open.get(region).number(), next.build()));
    }

    private void flipManifest(long region, int offset) throws IOException {
        String name = Iterables.getLast(names(ManifestStore.DIRECTORY + "/" + region).stream()
                .filter(RecordChain::isRecord)
                .toList());
        byte[] bytes = objects.read(name);
        bytes[offset] ^= 1;
        cluster.storage.overwrite(name, bytes);
    }

    private void raiseVersion(FileRef file) throws IOException {
        ByteBuffer bytes = ByteBuffer.wrap(objects.read(file.getName())).order(ByteOrder.LITTLE_ENDIAN);
        int footer = bytes.limit() - 24;
        CRC32C checksum = new CRC32C();
        checksum.update(bytes.putInt(footer + 8, 2).array(), footer, 12);
        cluster.storage.overwrite(
                file.getName(),
                bytes.putInt(footer + 12, (int) checksum.getValue()).array());
    }

    private void writeNewerLog(long log) throws IOException {
        try (LogStore.Writer writer = cluster.storage.logs().create(log)) {
            writer.append(ByteBuffer.allocate(1), true);
        }
        cluster.storage.overwrite(
                names("log/" + log).get(0), new Envelope("log", "SLOG", 2).wrap(1, ByteBuffer.allocate(16)));
    }
}
