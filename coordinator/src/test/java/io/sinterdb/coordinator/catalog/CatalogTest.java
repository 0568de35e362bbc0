package io.sinterdb.coordinator.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.chain.RecordChain;
import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.Damage;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.coordinator.loop.ManualEnvironment;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.SnapshotEntry;
import io.sinterdb.proto.internal.Table;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class CatalogTest {
    private final ManualEnvironment environment = new ManualEnvironment();
    private final MemoryStorage storage = new MemoryStorage();
    private final Leader leader = new Leader(environment, storage.objects());

    @Test
    void loadsWhatWasCommittedWhateverHasBeenCollected() throws IOException {
        Random random = new Random(Seeds.next());
        for (int i = 0; i < 200; i++) {
            List<Table> tables = List.copyOf(leader.catalog().tables());
            if (tables.size() < 3 || random.nextInt(4) == 0) {
                leader.addTable("t" + i, 1 + random.nextInt(300));
            } else {
                change(tables.get(random.nextInt(tables.size())), random);
            }
            if (random.nextBoolean()) {
                leader.store.collect();
            }
            assertThat(load().toChange()).isEqualTo(leader.catalog().toChange());
        }
        leader.store.collect();
        assertThat(records()).hasSizeLessThan(100);
    }

    @Test
    void aCommitToALargeCatalogWritesOnlyItsChange() throws IOException {
        List<RegionEntry> regions = leader.addTable("t", 100_000);
        long before = storedBytes();
        regions.subList(0, 100)
                .forEach(region -> leader.commit(
                        change -> change.addRegions(region.toBuilder().setEpoch(1))));
        assertThat(storedBytes() - before).isLessThan(before + 100 * 100);
        assertThat(records().get(records().size() - 1).length()).isLessThan(100);
    }

    @Test
    void aNewLeaderFencesTheOldOneEvenWhenItsNumberIsFreeAgain() throws IOException {
        Leader next = new Leader(environment, storage.objects());
        for (int i = 0; i < 10; i++) {
            next.addTable("t" + i, 1);
        }
        next.store.collect();

        CompletableFuture<?> late = leader.writer.commit(change -> change.addReserved(leader.writer.newId(change)));
        environment.runUntil(() -> leader.fenced);

        assertThat(late).isNotDone();
        assertThat(load().toChange()).isEqualTo(next.catalog().toChange());
    }

    @Test
    void aNewLeaderEndsTheWorkThatTheOldOneHadBegun() {
        leader.writer.withReservedIds(2, ids -> new CompletableFuture<>());
        leader.commit(change -> change.addSnapshots(
                SnapshotEntry.newBuilder().setId(leader.writer.newId(change)).setPending(true)));
        assertThat(LongStream.of(1, 2, 3)).noneMatch(leader.catalog()::isGone);

        Catalog next = new Leader(environment, storage.objects()).catalog();

        assertThat(LongStream.of(1, 2, 3)).allMatch(next::isGone);
        assertThat(next.isGone(4)).isFalse();
    }

    @Test
    void aCommitWhoseReplyIsLostAppliesOnce() throws IOException {
        AtomicInteger lost = new AtomicInteger();
        storage.after((operation, name) -> {
            if (operation.needsSpace() && lost.incrementAndGet() <= 3) {
                throw new IOException("the reply was lost");
            }
        });
        leader.addTable("t", 2);

        assertThat(lost).hasValueGreaterThan(3);
        assertThat(leader.fenced).isFalse();
        assertThat(leader.writer.problem()).isEmpty();
        assertThat(load().regions()).hasSize(2);
    }

    @Test
    void aRequestRunsOnceAcrossRetriesAndLeaders() {
        AtomicInteger runs = new AtomicInteger();
        Function<Leader, CompletableFuture<Void>> send = to -> to.writer.once("r", () -> {
            runs.incrementAndGet();
            return to.writer.commit(change -> change.addRequests("r"));
        });
        environment.finish(CompletableFuture.allOf(send.apply(leader), send.apply(leader)));
        environment.finish(send.apply(new Leader(environment, storage.objects())));
        assertThat(runs).hasValue(1);
    }

    @Test
    void damageToAnyRecordInUseIsReportedByName() throws IOException {
        Random random = new Random(Seeds.next());
        leader.addTable("large", 1000);
        for (int i = 0; i < 3; i++) {
            leader.addTable("t" + i, 2);
        }
        leader.store.collect();
        assertThat(records()).hasSizeGreaterThan(1);
        for (ObjectStore.Listed record : records()) {
            byte[] intact = storage.objects().read(record.name());
            for (int i = 0; i < 100; i++) {
                storage.overwrite(record.name(), Damage.any(random).apply(intact, random));
                assertThatThrownBy(this::load)
                        .isInstanceOf(CorruptionException.class)
                        .hasMessageContaining(record.name());
            }
            storage.overwrite(record.name(), intact);
        }
        storage.objects().delete(records().get(0).name());
        assertThatThrownBy(this::load).isInstanceOf(CorruptionException.class).hasMessageContaining("missing");
    }

    @Test
    void storageWithRegionsButNoCatalogIsNotTakenForANewCluster() throws IOException {
        new ManifestStore(storage.objects())
                .commit(0, Manifest.newBuilder().setRegion(1).build());
        for (ObjectStore.Listed object : storage.objects().list(CatalogStore.DIRECTORY)) {
            storage.objects().delete(object.name());
        }
        assertThatThrownBy(this::load).isInstanceOf(CorruptionException.class).hasMessageContaining("no catalog");
    }

    private void change(Table table, Random random) {
        List<RegionEntry> regions = leader.catalog().regionsOf(table);
        leader.commit(change -> {
            if (random.nextInt(3) == 0) {
                change.addRemoved(table.getId());
                regions.forEach(region -> change.addRemoved(region.getId()));
            } else {
                RegionEntry region = regions.get(random.nextInt(regions.size()));
                change.addRegions(
                        region.toBuilder().setEpoch(region.getEpoch() + 1).setIncarnation(random.nextInt(5)));
            }
            change.addRequests("request " + random.nextLong());
        });
    }

    private Catalog load() throws IOException {
        return new CatalogStore(storage.objects(), 0).load();
    }

    private List<ObjectStore.Listed> records() throws IOException {
        return storage.objects().list(CatalogStore.DIRECTORY).stream()
                .filter(object -> RecordChain.isRecord(object.name()))
                .toList();
    }

    private long storedBytes() throws IOException {
        return records().stream().mapToLong(ObjectStore.Listed::length).sum();
    }
}
