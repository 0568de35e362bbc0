package io.sinterdb.regionserver;

import static io.sinterdb.regionserver.Engine.key;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.v1.Condition;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Random work on one region, compared with a sorted map, through flushes, merges, handovers and power cuts. */
class EngineModelTest {
    private static final int KEYS = 1_500;

    private record Stored(String value, long expiry) {}

    private final NavigableMap<String, Stored> model = new TreeMap<>();
    private final Random random = new Random(Seeds.next());
    private Engine engine;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "cache.size=64MiB",
                "cache.size=8KiB",
                "block.size=3KiB",
                "handover.mode=off",
                "memtable.compaction=true",
                "memtable.budget=12KiB",
                "bloom.bits-per-key=0"
            })
    void answersAsASortedMapDoes(String setting) throws IOException {
        try (Engine opened = new Engine(
                Engine.TINY, "handover.rate", "64KiB", setting.split("=", -1)[0], setting.split("=", -1)[1])) {
            engine = opened;
            for (int step = 0; step < 6_000; step++) {
                act(step);
                if (step % 1_500 == 700) {
                    engine.region.compact();
                } else if (step % 2_000 == 1_999) {
                    engine.crashAndRecover(random);
                    checkScan("", "", false, 0);
                } else if (step % 100 == 0) {
                    engine.region.collect();
                }
            }
            engine.region.compact().join();
            checkScan("", "", true, 0);
            assertThat(engine.region.manifest().getCompactedBytes()).isPositive();
        }
    }

    private void act(int step) {
        // Some keys are far hotter than the rest, so that memtables hold many versions of them.
        String key = key(random.nextInt(random.nextBoolean() ? KEYS : 8));
        String end = key(Integer.parseInt(key.substring(3)) + 1 + random.nextInt(60));
        int choice = random.nextInt(100);
        if (choice < 50) {
            long ttl = choice < 8 ? 1 + random.nextInt(2_000) : 0;
            String value = choice == 49 ? "" : step + "-".repeat(random.nextInt(40));
            engine.write(Engine.put(key, value, ttl));
            model.put(key, new Stored(value, ttl == 0 ? Long.MAX_VALUE : engine.nowMillis.get() + ttl));
        } else if (choice < 58) {
            engine.write(Engine.delete(key));
            model.remove(key);
        } else if (choice < 59) {
            engine.write(Engine.deleteRange(key, end));
            model.subMap(key, end).clear();
        } else if (choice < 63) {
            boolean absent = valueOf(key) == null;
            Write.Builder write = Write.newBuilder()
                    .addMutations(Engine.put(key, "first"))
                    .addConditions(Condition.newBuilder().setKey(Engine.text(key)));
            assertThat(engine.write(write).getConditionFailed()).isEqualTo(!absent);
            if (absent) {
                model.put(key, new Stored("first", Long.MAX_VALUE));
            }
        } else if (choice < 92) {
            assertThat(engine.get(key)).as(key).isEqualTo(valueOf(key));
        } else {
            checkScan(choice == 92 ? "" : key, choice == 93 ? "" : end, random.nextBoolean(), random.nextInt(40));
        }
        engine.nowMillis.incrementAndGet();
    }

    private String valueOf(String key) {
        Stored stored = model.get(key);
        return stored == null || stored.expiry() <= engine.nowMillis.get() ? null : stored.value();
    }

    private void checkScan(String from, String to, boolean reverse, int limit) {
        NavigableMap<String, Stored> part =
                to.isEmpty() ? model.tailMap(from, true) : model.subMap(from, true, to, false);
        List<Map.Entry<String, String>> expected = (reverse ? part.descendingMap() : part)
                .keySet().stream()
                        .filter(key -> valueOf(key) != null)
                        .map(key -> Map.entry(key, valueOf(key)))
                        .limit(limit == 0 ? Long.MAX_VALUE : limit)
                        .toList();
        assertThat(Engine.entries(engine.region.scan(Engine.range(from, to)
                        .setReverse(reverse)
                        .setLimit(limit)
                        .build())))
                .isEqualTo(expected);
    }
}
