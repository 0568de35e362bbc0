package io.sinterdb.coordinator.upkeep;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.chain.RecordChain;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.storage.Damage;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.coordinator.catalog.Leader;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.ManualEnvironment;
import io.sinterdb.coordinator.snapshot.Images;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.RegionImage;
import io.sinterdb.proto.internal.ServerEntry;
import io.sinterdb.proto.internal.SnapshotEntry;
import io.sinterdb.proto.internal.TableImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class CollectorTest {
    private final ManualEnvironment environment = new ManualEnvironment();
    private final MemoryStorage storage = new MemoryStorage();
    private final ObjectStore objects = storage.connect().objects();
    private final ManifestStore manifests = new ManifestStore(objects);
    private final Leader leader = new Leader(environment, storage.objects());
    private final Collector collector = new Collector(
            leader.loop,
            leader.writer,
            leader.store,
            new ServerContext(Settings.DEFAULTS, environment, null, null, storage.objects(), storage.logs(), null));
    private final List<RegionEntry> regions = leader.addTable("t", 2);
    private final long first = regions.get(0).getId();
    private final long second = regions.get(1).getId();

    @BeforeEach
    void openRegions() throws IOException {
        for (RegionEntry region : regions) {
            manifests.commit(
                    0,
                    Manifest.newBuilder()
                            .setRegion(region.getId())
                            .setEpoch(2)
                            .setFlushes(5)
                            .build());
        }
    }

    @Test
    void aReplacedFileGoesOnceItsOwnerReleasesIt() throws IOException {
        String file = put(FileNames.ofFlush(first, 2, 0, 1));
        edit(first, manifest -> manifest.addFiles(ref(file)));
        assertSweepLeaves(file);
        edit(first, manifest -> manifest.clearFiles().addRetired(file));
        assertSweepLeaves(file);
        edit(first, Manifest.Builder::clearRetired);
        assertSweepLeaves();
        assertThat(objects.list("manifest/" + first))
                .filteredOn(object -> RecordChain.isRecord(object.name()))
                .hasSize(1);
    }

    @Test
    void anUnpublishedFileOutlivesAnyGracePeriodWhileItsAttemptLives() throws IOException {
        edit(first, manifest -> manifest.addJobs(Job.newBuilder().setId(8)));
        String flush = put(FileNames.ofFlush(first, 2, 5, 1));
        String recovery = put(FileNames.ofFlush(first, 3, 5, 1));
        String merge = put(FileNames.ofJob(first, 8, 1));
        put(FileNames.ofFlush(first, 2, 4, 1));
        put(FileNames.ofFlush(first, 1, 5, 1));
        put(FileNames.ofJob(first, 7, 1));
        assertSweepLeaves(flush, recovery, merge);

        environment.runFor(Duration.ofDays(365));
        edit(second, manifest -> manifest.setFlushes(6));
        assertSweepLeaves(flush, recovery, merge);

        edit(first, manifest -> manifest.clearJobs().setEpoch(3).setFlushes(6).addFiles(ref(merge)));
        assertSweepLeaves(merge);
    }

    @Test
    void aFileThatIsPublishedDuringTheSweepStays() throws IOException {
        String late = FileNames.ofJob(first, 9, 1);
        onceAfterReading(first, () -> {
            put(late);
            edit(first, manifest -> manifest.addFiles(ref(late)));
        });
        assertSweepLeaves(late);
    }

    @Test
    void aHiddenOrDamagedManifestStopsAllDeletion() throws IOException {
        String shared = put(FileNames.ofFlush(first, 1, 0, 1));
        String garbage = put(FileNames.ofFlush(first, 1, 1, 1));
        edit(second, manifest -> manifest.addFiles(ref(shared)));
        manifests.collect(second);
        String record = objects.list("manifest/" + second).stream()
                .map(ObjectStore.Listed::name)
                .filter(RecordChain::isRecord)
                .findFirst()
                .orElseThrow();
        byte[] intact = objects.read(record);

        storage.overwrite(record, Damage.FLIP.apply(intact, new Random(Seeds.next())));
        assertSweepDeletesNothing();
        for (ObjectStore.Listed object : objects.list("manifest/" + second)) {
            objects.delete(object.name());
        }
        assertSweepDeletesNothing();
        assertThat(files()).contains(garbage);

        objects.createIfAbsent(record, intact);
        assertSweepLeaves(shared);
        assertThat(collector.problem()).isEmpty();
    }

    @Test
    void aFileThatPassesToAChildDuringTheSweepStays() throws IOException {
        String file = put(FileNames.ofFlush(second, 1, 0, 1));
        edit(second, manifest -> manifest.addFiles(ref(file)));
        long child = leader.commit(change -> change.addReserved(leader.writer.newId(change)))
                .getReserved(0);
        manifests.commit(
                0, Manifest.newBuilder().setRegion(child).addFiles(ref(file)).build());
        AtomicBoolean read = new AtomicBoolean();
        onceAfterReading(first, () -> read.set(true));

        // The swap is queued first, so that it commits while the survey reads, and the parent's manifest is gone.
        CompletableFuture<Void> sweep = collector.sweep();
        leader.writer.commit(change ->
                change.addRemoved(second).addRegions(regions.get(1).toBuilder().setId(child)));
        environment.runUntil(read::get);
        manifests.delete(second);
        environment.finish(sweep);

        assertThat(files()).containsExactly(file);
    }

    @Test
    void aPendingSnapshotHoldsTheSweepUntilItsFilesAreKnown() throws IOException {
        String file = put(FileNames.ofFlush(first, 1, 0, 1));
        SnapshotEntry pending = leader.commit(change -> change.addSnapshots(SnapshotEntry.newBuilder()
                        .setId(leader.writer.newId(change))
                        .setPending(true)))
                .getSnapshots(0);
        CompletableFuture<Void> sweep = collector.sweep();
        environment.runFor(Duration.ofDays(1));
        assertThat(sweep).isNotDone();

        Images.write(
                objects,
                Images.nameOf(pending.getId()),
                TableImage.newBuilder()
                        .addRegions(RegionImage.newBuilder()
                                .setManifest(Manifest.newBuilder().addFiles(ref(file))))
                        .build());
        leader.commit(change -> change.addSnapshots(pending.toBuilder().clearPending()));
        environment.finish(sweep);
        assertThat(files()).containsExactly(file);

        leader.commit(change -> change.addRemoved(pending.getId()));
        assertSweepLeaves();
        assertThat(objects.list(Images.DIRECTORY)).isEmpty();
    }

    @Test
    void aDroppedRegionLeavesOnlyWhatOthersUse() throws IOException {
        String shared = put(FileNames.ofFlush(first, 2, 0, 1));
        String own = put(FileNames.ofFlush(first, 2, 5, 1));
        edit(first, manifest -> manifest.addFiles(ref(shared)).addFiles(ref(own)));
        edit(second, manifest -> manifest.addFiles(ref(shared)));
        leader.commit(change -> change.addRemoved(first));

        assertSweepLeaves(shared);
        assertThat(manifests.regions()).containsExactly(second);
    }

    @Test
    void whatIsReservedOrUnknownStays() throws IOException {
        long reserved = leader.commit(change -> change.addReserved(leader.writer.newId(change)))
                .getReserved(0);
        manifests.commit(0, Manifest.newBuilder().setRegion(reserved).build());

        assertSweepLeaves(
                put(FileNames.ofFlush(reserved, 0, 0, 1)), put(FileNames.ofFlush(999, 1, 0, 1)), put("data/notes.txt"));
        assertThat(manifests.regions()).contains(reserved);
    }

    @Test
    void aDeposedLeaderDeletesNothing() throws IOException {
        String file = put(FileNames.ofFlush(first, 1, 0, 1));
        new Leader(environment, objects);

        collector.sweep();
        environment.runUntil(() -> leader.fenced);
        environment.runFor(Duration.ofMinutes(1));

        assertThat(files()).containsExactly(file);
    }

    @Test
    void aLogGoesOnceItsServerIsBuriedAndNoManifestNamesIt() throws IOException {
        long log = leader.commit(change ->
                        change.addServers(ServerEntry.newBuilder().setIncarnation(leader.writer.newId(change))))
                .getServers(0)
                .getIncarnation();
        storage.logs().create(log).append(ByteBuffer.allocate(10), true);
        assertSweepLeavesLogs(log);

        edit(first, manifest -> manifest.setOwner(Manifest.Owner.newBuilder().setIncarnation(log)));
        storage.logs().seal(log);
        leader.commit(change -> change.addRemoved(log));
        assertSweepLeavesLogs(log);

        edit(first, Manifest.Builder::clearOwner);
        put(Quarantine.markOf(log));
        assertSweepLeavesLogs(log);

        objects.delete(Quarantine.markOf(log));
        assertSweepLeavesLogs();
        assertThat(storage.logs().isSealed(log)).isTrue();
    }

    @Test
    void anIdleClusterCostsNoReadOfAManifest() throws IOException {
        assertSweepLeaves();
        onceAfterReading(first, () -> {
            throw new IOException("a manifest was read");
        });
        assertSweepLeaves();
    }

    private void onceAfterReading(long region, Loop.StorageTask task) {
        AtomicBoolean done = new AtomicBoolean();
        storage.after((operation, name) -> {
            if (name.startsWith("manifest/" + region + "/") && RecordChain.isRecord(name) && !done.getAndSet(true)) {
                task.run();
            }
        });
    }

    private void assertSweepLeaves(String... names) throws IOException {
        environment.finish(collector.sweep());
        assertThat(files()).containsExactlyInAnyOrder(names);
    }

    private void assertSweepLeavesLogs(Long... logs) throws IOException {
        environment.finish(collector.sweep());
        assertThat(storage.logs().list()).containsExactly(logs);
    }

    private void assertSweepDeletesNothing() throws IOException {
        List<ObjectStore.Listed> before = objects.list("");
        environment.finish(collector.sweep().exceptionally(failure -> null));
        assertThat(objects.list("")).isEqualTo(before);
        assertThat(collector.problem().orElseThrow()).contains("manifest/" + second);
    }

    private List<String> files() throws IOException {
        return objects.list(FileNames.DIRECTORY).stream()
                .map(ObjectStore.Listed::name)
                .toList();
    }

    private String put(String name) throws IOException {
        objects.createIfAbsent(name, new byte[1]);
        return name;
    }

    private void edit(long region, Consumer<Manifest.Builder> change) throws IOException {
        ManifestStore.Stored latest = manifests.latest(region).orElseThrow();
        Manifest.Builder next = latest.manifest().toBuilder();
        change.accept(next);
        manifests.commit(latest.number(), next.build());
    }

    private static FileRef ref(String name) {
        return FileRef.newBuilder().setName(name).build();
    }
}
