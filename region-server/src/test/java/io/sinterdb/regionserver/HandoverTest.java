package io.sinterdb.regionserver;

import static io.sinterdb.regionserver.Engine.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Lists;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.StartScan;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HandoverTest {
    private static final String VALUE = "v".repeat(100);
    private static final Map<String, String> BY_HAND = Map.of(
            "compaction.auto",
            "false",
            "block.size",
            "2KiB",
            "handover.step-size",
            "16KiB",
            "file.target-size",
            "64KiB");

    @Test
    void aFlushCachesTheBlocksThatWereReadAndNoOthers() throws IOException {
        try (Engine engine = new Engine(BY_HAND)) {
            engine.load(IntStream.range(0, 4_000), VALUE);
            engine.missesOf(IntStream.range(1_000, 1_400));
            engine.region.flush();
            assertThat(engine.missesOf(IntStream.range(1_000, 1_400))).isZero();
            assertThat(engine.missesOf(IntStream.of(0, 900, 1_500, 3_999))).isEqualTo(4);
        }
    }

    @Test
    void aSparseInputBlockWarmsOnlyTheOutputBlocksOfItsReadKeys() throws IOException {
        try (Engine engine = new Engine(BY_HAND)) {
            engine.load(IntStream.range(0, 4_000), VALUE);
            engine.region.flush();
            engine.load(IntStream.range(0, 10).map(i -> i * 400), VALUE);
            engine.region.flush();
            engine.missesOf(IntStream.of(400, 2_000));

            for (int compactions = 1; compactions <= 2; compactions++) {
                engine.region.compact().join();
                assertThat(engine.counters().getWarmedBlocks()).isEqualTo(2L * compactions);
            }
            assertThat(engine.missesOf(IntStream.of(400, 2_000))).isZero();
        }
    }

    @Test
    void readsAndScansCrossAHalfDoneFrontierAndOutliveACollection() throws IOException {
        try (Engine engine = new Engine(
                BY_HAND, "handover.rate", "1B", "handover.step-size", "256KiB", "file.target-size", "64MiB")) {
            engine.load(IntStream.range(0, 2_000).map(i -> 2 * i), VALUE);
            engine.region.flush();
            engine.load(IntStream.range(0, 2_000).map(i -> 2 * i + 1), VALUE);
            String frontier = startHandover(engine, 4_000);
            assertThat(frontier).isBetween(key(100), key(3_900));
            engine.region.collect();

            List<Map.Entry<String, String>> all = IntStream.range(0, 4_000)
                    .mapToObj(i -> Map.entry(key(i), VALUE + i))
                    .toList();
            long misses = engine.counters().getCacheMisses();
            assertThat(engine.missesOf(IntStream.range(0, 4_000))).isZero();
            assertThat(Engine.entries(engine.region.scan(StartScan.getDefaultInstance())))
                    .isEqualTo(all);
            assertThat(Engine.entries(engine.region.scan(
                            StartScan.newBuilder().setReverse(true).build())))
                    .isEqualTo(Lists.reverse(all));
            assertThat(engine.counters().getCacheMisses()).isEqualTo(misses);

            engine.crashAndRecover(new Random(Seeds.next()));
            engine.region.collect();
            assertThat(Engine.entries(engine.region.scan(StartScan.getDefaultInstance())))
                    .isEqualTo(all);
        }
    }

    @Test
    void aLaterJobThatPurgesATombstoneNeverUncoversAHandoversInputs() throws IOException {
        try (Engine engine = new Engine(BY_HAND, "handover.rate", "1B")) {
            engine.load(IntStream.range(0, 2_000), VALUE);
            String deleted = key(1_999);
            assertThat(startHandover(engine, 2_000)).isLessThan(deleted);
            long first = engine.region.report().getRegions(0).getHandovers(0).getJob();

            // The deadline makes the planner purge the tombstone at once, over the first job's outputs.
            engine.write(Engine.delete(deleted));
            engine.region.flush();
            engine.nowMillis.addAndGet(60_000);
            engine.region.alter(Map.of("delete.deadline", "1s", "handover.rate", "1GiB"));
            await().pollInterval(Duration.ofMillis(1)).until(() -> {
                boolean purged = engine.region.inspect().getManifest().getFilesList().stream()
                        .allMatch(file -> file.getStats().getTombstones() == 0);
                // Until its own handover ends, the second job's inputs still show the tombstone.
                boolean switched = engine.region.report().getRegions(0).getHandoversList().stream()
                        .allMatch(handover -> handover.getJob() == first);
                assertThat(engine.get(deleted)).isNull();
                return purged && switched;
            });
        }
    }

    @Test
    void warmedBlocksHoldTheirPlaceInAFullCacheAsTheirInputsDid() throws IOException {
        Random random = new Random(Seeds.next());
        try (Engine engine = new Engine(BY_HAND, "cache.size", "256KiB", "file.target-size", "64MiB")) {
            engine.load(IntStream.range(0, 8_000), VALUE);
            // One key in every fifth block is hot, so its one mark says nothing of how hot it is.
            int[] hot = IntStream.range(0, 70).map(i -> 100 * i).toArray();
            engine.region.flush();
            for (int round = 0; round < 30; round++) {
                engine.missesOf(IntStream.concat(IntStream.of(hot), random.ints(10, 0, 8_000)));
            }

            engine.region.compact().join();
            engine.missesOf(random.ints(400, 7_000, 8_000));

            assertThat(engine.missesOf(IntStream.of(hot))).isLessThan(hot.length / 10);
        }
    }

    @Test
    void aFullCacheTakesOutputsBeyondTheInputsRoomOnlyIfTheyWereReadAgain() throws IOException {
        try (Engine engine = new Engine(BY_HAND, "cache.size", "256KiB", "file.target-size", "64MiB")) {
            engine.load(IntStream.range(0, 16_000), VALUE);
            engine.region.flush();
            // Each of these keys has an output block to itself, and they need three times the cache between them.
            int[] sparse = IntStream.range(0, 400).map(i -> 40 * i).toArray();
            int[] hot = IntStream.of(sparse).limit(30).toArray();
            engine.load(IntStream.of(sparse), VALUE);
            engine.region.flush();
            engine.missesOf(IntStream.range(0, 120).map(i -> 130 * i + 1));
            engine.missesOf(IntStream.of(sparse));
            for (int round = 0; round < 10; round++) {
                engine.missesOf(IntStream.of(hot));
            }
            long cached = engine.counters().getCacheBytes();

            engine.region.compact().join();

            assertThat(engine.counters().getWarmedBytes()).isLessThan(cached * 13 / 10);
            assertThat(engine.missesOf(IntStream.of(hot))).isZero();
        }
    }

    @Test
    void aScanThatMissesStartsAgainOnTheFilesThatAHandoverHasWarmed() throws IOException {
        try (Engine engine = new Engine(BY_HAND, "read.threads", "1", "file.target-size", "64MiB")) {
            for (int first = 0; first < 2; first++) {
                int parity = first;
                engine.load(IntStream.range(0, 1_000).map(i -> 2 * i + parity), VALUE);
                engine.region.flush();
            }
            CompletableFuture<Void> storageAnswers = new CompletableFuture<>();
            engine.storage.before((operation, name) -> {
                if (Thread.currentThread().getName().contains("read")) {
                    storageAnswers.join();
                }
            });
            // The get takes the only thread, so the scan waits for it between its two attempts.
            engine.region.call(Call.newBuilder().setGet(Engine.text(key(1_999))));
            CompletableFuture<Reply> page = engine.region.call(
                    Call.newBuilder().setStartScan(Engine.range("", "").setLimit(4)));
            engine.region.compact();
            await().until(() -> engine.region.manifest().getFilesCount() == 1
                    && engine.region.report().getRegions(0).getHandoversCount() == 0);
            storageAnswers.complete(null);

            assertThat(page.join().getPage().getPairsCount()).isEqualTo(4);
            assertThat(engine.missesOf(IntStream.range(0, 4))).isZero();
        }
    }

    @Test
    void aScanDoesNotOpenAFileThatItEndsBefore() throws IOException {
        try (Engine engine = new Engine(BY_HAND)) {
            for (int first = 0; first < 3_000; first += 1_000) {
                engine.load(IntStream.range(first, first + 100), VALUE);
                engine.region.flush();
            }

            assertThat(engine.region.scan(Engine.range("", "").setLimit(3).build()))
                    .hasSize(3);
            assertThat(engine.region.scan(
                            Engine.range("", "").setReverse(true).setLimit(1).build()))
                    .hasSize(1);

            assertThat(engine.counters().getCacheMisses()).isEqualTo(2);
        }
    }

    @Test
    void aHandoverEndsAtItsDeadline() throws IOException {
        try (Engine engine = new Engine(BY_HAND, "handover.rate", "1B", "handover.deadline", "50ms")) {
            engine.load(IntStream.range(0, 2_000), VALUE);
            engine.missesOf(IntStream.range(0, 2_000));
            engine.region.compact().join();
            assertThat(engine.region.report().getRegions(0).getHandoversList()).isEmpty();
            assertThat(engine.missesOf(IntStream.range(0, 2_000))).isPositive();
        }
    }

    /** Reads every key and compacts. At a rate of a byte a second the handover stops after its first step. */
    private static String startHandover(Engine engine, int keys) {
        engine.missesOf(IntStream.range(0, keys));
        engine.region.compact();
        return await().until(
                        () -> engine.region.report().getRegions(0).getHandoversList(),
                        all -> !all.isEmpty() && all.get(0).getProgress() > 0)
                .get(0)
                .getFrontier()
                .toStringUtf8();
    }
}
