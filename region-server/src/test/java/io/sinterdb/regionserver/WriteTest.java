package io.sinterdb.regionserver;

import static io.sinterdb.regionserver.Engine.increment;
import static io.sinterdb.regionserver.Engine.key;
import static io.sinterdb.regionserver.Engine.put;
import static io.sinterdb.regionserver.Engine.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.sinterdb.common.key.Keys;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.proto.v1.Condition;
import io.sinterdb.proto.v1.Failure;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Mutation;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class WriteTest {
    private final Random random = new Random(Seeds.next());

    @Test
    void aRetryGetsItsFirstResultFromMemoryTheLogAndTheManifest() throws IOException {
        try (Engine engine = new Engine(Engine.TINY)) {
            Write.Builder add = numbered(1).addMutations(increment("n", 5));
            Write.Builder refused = numbered(2)
                    .addMutations(put("k", "new"))
                    .addConditions(Condition.newBuilder().setKey(text("k")).setValue(text("old")));
            Runnable retryBoth = () -> {
                assertThat(engine.write(add).getCountsList()).containsExactly(5L);
                assertThat(engine.write(refused).getConditionFailed()).isTrue();
            };
            retryBoth.run();
            engine.write(put("k", "old"));
            retryBoth.run();
            engine.crashAndRecover(random);
            retryBoth.run();
            engine.crashAndRecover(random);
            retryBoth.run();
            assertThat(engine.get("n")).isEqualTo("5");
            assertThat(engine.get("k")).isEqualTo("old");
        }
    }

    @Test
    void aRetryThatIsSettledOrTooOldIsRefused() throws IOException {
        try (Engine engine = new Engine(Engine.TINY)) {
            engine.write(numbered(1).addMutations(increment("n", 1)));
            engine.write(numbered(2).setSettledBelow(2).addMutations(increment("n", 1)));
            assertRefused(engine, numbered(1).addMutations(increment("n", 1)), Code.OUTCOME_UNKNOWN, "too old");
            assertRefused(
                    engine,
                    numbered(3).setAgeMillis(600_000).addMutations(increment("n", 1)),
                    Code.OUTCOME_UNKNOWN,
                    "too old");
            assertThat(engine.get("n")).isEqualTo("2");
        }
    }

    @Test
    void pipelinedIncrementsAddUpThoughTheCacheKeepsNothing() throws IOException {
        try (Engine engine = new Engine(Engine.TINY, "cache.size", "1KiB")) {
            engine.region.write(IntStream.range(0, 4_000)
                    .mapToObj(i -> increment(key(i % 200), 1))
                    .toList());
            assertThat(engine.region.scan(StartScan.getDefaultInstance()))
                    .hasSize(200)
                    .allMatch(pair -> pair.getValue().equals(text("20")));
        }
    }

    @Test
    void anAtomicBatchSeesItsOwnChangesAndAppliesWholeOrNotAtAll() throws IOException {
        try (Engine engine = new Engine(Engine.TINY, "group.delimiter", "/")) {
            WriteResult result =
                    engine.write(batch(put("a/n", "40"), increment("a/n", 1), increment("a/n", 1), put("a/word", "x")));
            assertThat(result.getCountsList()).containsExactly(41L, 42L);

            assertRefused(engine, batch(put("a/n", "0"), increment("a/word", 1)), Code.INVALID, "not a whole number");
            assertRefused(engine, batch(put("a/n", "0"), put("b/n", "0")), Code.INVALID, "one group");
            assertRefused(engine, batch(put("a/n", "0"), Engine.deleteRange("a/", "a0")), Code.INVALID, "range delete");
            assertRefused(engine, batch(increment("a/n", Long.MAX_VALUE)), Code.INVALID, "overflow");
            assertThat(engine.get("a/n")).isEqualTo("42");
        }
    }

    @Test
    void writesOverTheLimitsAreRefused() throws IOException {
        try (Engine engine = new Engine(Map.of())) {
            assertRefused(engine, batch(), Code.INVALID, "at least one");
            assertRefused(engine, batch(put("", "v")), Code.INVALID, "16 KiB");
            assertRefused(engine, batch(put("k".repeat(Keys.MAX_KEY_BYTES + 1), "v")), Code.INVALID, "16 KiB");
            assertRefused(engine, batch(put("k", "v".repeat(Keys.MAX_VALUE_BYTES + 1))), Code.INVALID, "16 MiB");

            String key = "k".repeat(Keys.MAX_KEY_BYTES);
            engine.write(put(key, "v".repeat(Keys.MAX_VALUE_BYTES)));
            engine.region.compact().join();
            assertThat(engine.get(key).length()).isEqualTo(Keys.MAX_VALUE_BYTES);
        }
    }

    @Test
    void aFullDiskRefusesWritesKeepsServingReadsAndLosesNothing() throws IOException {
        try (Engine engine = new Engine(Engine.TINY)) {
            engine.write(put("kept", "1"));
            engine.storage.before((operation, name) -> {
                if (operation.needsSpace()) {
                    throw new IOException("No space left on device");
                }
            });
            Write.Builder caught = numbered(1).addMutations(increment("n", 1));
            assertRefused(engine, caught, Code.UNAVAILABLE, "No space left");
            assertRefused(engine, batch(put("refused", "1")), Code.STORAGE_FULL, "free some space");
            assertThat(engine.get("kept")).isEqualTo("1");
            assertThat(engine.get("n")).isNull();

            engine.storage.before(MemoryStorage.Hook.NONE);
            await().ignoreException(ServiceException.class)
                    .until(() -> engine.write(caught).getCounts(0) == 1);
            engine.crashAndRecover(random);
            assertThat(Engine.entries(engine.region.scan(StartScan.getDefaultInstance())))
                    .containsExactly(Map.entry("kept", "1"), Map.entry("n", "1"));
        }
    }

    @Test
    void aSealedLogAcknowledgesNothing() throws IOException {
        try (Engine engine = new Engine(Engine.TINY)) {
            engine.write(put("k", "acknowledged"));
            engine.storage.logs().seal(engine.region.manifest().getOwner().getIncarnation());
            assertThatThrownBy(() -> engine.write(put("late", "1"))).isInstanceOf(ServiceException.class);
            assertThatThrownBy(() -> engine.get("k")).hasMessageContaining("not served");
            engine.crashAndRecover(random);
            assertThat(engine.get("k")).isEqualTo("acknowledged");
        }
    }

    @Test
    void writesStopWhileFlushesAreStuckAndSayWhy() throws IOException {
        try (Engine engine = new Engine(Engine.TINY)) {
            engine.storage.before((operation, name) -> {
                if (name.startsWith(FileNames.DIRECTORY)) {
                    throw new IOException("the data disk is away");
                }
            });
            int written = 0;
            while (!engine.region
                    .call(Call.newBuilder().setWrite(batch(put(key(written), "v".repeat(1_000)))))
                    .join()
                    .hasFailure()) {
                assertThat(++written).isLessThan(100);
            }
            await().untilAsserted(() -> assertThat(
                            engine.region.report().getRegions(0).getProblem())
                    .contains("the data disk is away"));
            assertThat(engine.region.report().getRegions(0).getStall()).contains("stopped", "flushes are behind");

            engine.storage.before(MemoryStorage.Hook.NONE);
            engine.region.settle();
            assertThat(engine.region.report().getRegions(0).getProblem()).isEmpty();
            assertThat(engine.region.scan(StartScan.getDefaultInstance())).hasSize(written);
        }
    }

    @Test
    void inMemoryCompactionPutsOffTheFlushOfOverwrites() throws IOException {
        try (Engine engine = new Engine(Engine.TINY, "memtable.compaction", "true")) {
            IntStream.range(0, 2_000).forEach(i -> engine.write(put(key(i % 5), "v" + i)));
            assertThat(engine.region.manifest().getFlushedBytes()).isZero();
            engine.crashAndRecover(random);
            assertThat(engine.get(key(4))).isEqualTo("v1999");
        }
    }

    @Test
    void theLogIsTrimmedBehindFlushesAndKeptShortByThem() throws IOException {
        try (Engine engine = new Engine(Map.of(), "log.max-size", "64KiB")) {
            engine.load(IntStream.range(0, 300), "secret".repeat(200));
            await().until(() -> engine.storage.objects().list("").stream()
                            .filter(object -> !object.name().startsWith(FileNames.DIRECTORY))
                            .mapToLong(ObjectStore.Listed::length)
                            .sum()
                    < 150_000);
            engine.crashAndRecover(random);
            assertThat(engine.region.scan(StartScan.getDefaultInstance())).hasSize(300);
        }
    }

    private static Write.Builder numbered(long number) {
        return Write.newBuilder().setClientLow(7).setNumber(number);
    }

    private static Write.Builder batch(Mutation... mutations) {
        return Write.newBuilder().addAllMutations(List.of(mutations));
    }

    private static void assertRefused(Engine engine, Write.Builder write, Code code, String cause) {
        Failure failure =
                engine.region.call(Call.newBuilder().setWrite(write)).join().getFailure();
        assertThat(failure.getMessage()).contains(cause);
        assertThat(failure.getCode()).isEqualTo(code);
    }
}
