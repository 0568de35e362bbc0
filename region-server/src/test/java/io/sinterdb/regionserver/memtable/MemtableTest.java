package io.sinterdb.regionserver.memtable;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Ints;
import com.google.protobuf.ByteString;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.memory.PagePool;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.LogRecord;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class MemtableTest {
    private static final byte[] OPEN = {};

    private final Random random = new Random(Seeds.next());
    private final PagePool pool = new PagePool();
    private final MemtableBudget budget = new MemtableBudget(Long.MAX_VALUE);
    private final Memtable memtable = new Memtable(pool, budget, 0, random.nextLong());

    @Test
    void everyViewMatchesATreeMapOfItsMoment() {
        NavigableMap<byte[], ByteString> model = new TreeMap<>(Keys.ORDER);
        Map<Memtable.View, NavigableMap<byte[], ByteString>> moments = new LinkedHashMap<>();
        for (int write = 1; write <= 4000; write++) {
            byte[] key = awkwardKey();
            byte[] bytes = new byte[random.nextInt(10) == 0 ? random.nextInt(5000) : random.nextInt(10)];
            random.nextBytes(bytes);
            ByteString value = random.nextInt(8) == 0 ? null : ByteString.copyFrom(bytes);
            put(key, value);
            model.put(key, value);
            if (write % 1000 == 0) {
                moments.put(memtable.published(), new TreeMap<>(model));
            }
        }
        moments.put(memtable.withoutOverwritten().published(), model);

        moments.forEach((view, expected) -> {
            Entries entries = view.entries();
            for (Map.Entry<byte[], ByteString> entry : expected.entrySet()) {
                assertAt(entries.next(), entries, entry);
            }
            assertThat(entries.next()).isFalse();
            assertAt(entries.seekBelow(OPEN), entries, expected.lastEntry());
            for (int probe = 0; probe < 1000; probe++) {
                byte[] key = awkwardKey();
                assertAt(entries.find(key), entries, expected.containsKey(key) ? expected.floorEntry(key) : null);
                assertAt(entries.seek(key), entries, expected.ceilingEntry(key));
                assertAt(entries.seekBelow(key), entries, expected.lowerEntry(key));
            }
        });
    }

    @Test
    void aReaderSeesAllThatIsPublishedWhileTheWriterGoesOn() throws Exception {
        int writes = 100_000;
        CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> {
            for (int write = 1; write <= writes; write++) {
                put(scattered(write), ByteString.copyFrom(Ints.toByteArray(write)));
            }
        });
        for (int reads = 0; reads < writes || !writer.isDone(); reads++) {
            Memtable.View view = memtable.published();
            int write = Math.max(1, (int) view.sequence() + 2 - random.nextInt(8));
            Entries entries = view.entries();
            byte[] key = scattered(write);
            boolean found = reads % 2 == 0 ? entries.find(key) : entries.seek(key) && Arrays.equals(entries.key(), key);
            assertThat(found ? Ints.fromByteArray(entries.value().toByteArray()) : 0)
                    .isEqualTo(write <= view.sequence() ? write : 0);
        }
        writer.get();
    }

    @Test
    void theLastReleaseReturnsEveryPage() {
        memtable.retain();
        put(new byte[Keys.MAX_KEY_BYTES], ByteString.copyFrom(new byte[1 << 20]));
        assertThat(memtable.tryRetain()).isTrue();

        memtable.release();
        assertThat(pool.usedBytes()).isBetween(memtable.bytes() - 64, memtable.bytes() + 2 * PagePool.PAGE_BYTES);

        memtable.release();
        assertThat(pool.usedBytes()).isZero();
        assertThat(budget.usedBytes()).isZero();
        assertThat(memtable.tryRetain()).isFalse();
    }

    /** Keys that are prefixes of each other, that end in zeros, and that end on either side of a word's edge. */
    private byte[] awkwardKey() {
        byte[] key = new byte[1 + random.nextInt(18)];
        for (int changes = random.nextInt(3); changes > 0; changes--) {
            key[random.nextInt(key.length)] = new byte[] {1, 127, -128, -1}[random.nextInt(4)];
        }
        return key;
    }

    private static byte[] scattered(int number) {
        return Ints.toByteArray(number * 0x9E3779B1);
    }

    private void put(byte[] key, ByteString value) {
        LogRecord.Change.Builder change = LogRecord.Change.newBuilder().setKey(ByteString.copyFrom(key));
        memtable.apply(LogRecord.newBuilder()
                .setSequence(memtable.sequence() + 1)
                .addChanges(value == null ? change : change.setValue(value))
                .build());
        memtable.publish();
    }

    private static void assertAt(boolean found, Entries entries, Map.Entry<byte[], ByteString> expected) {
        assertThat(found).isEqualTo(expected != null);
        if (found) {
            assertThat(entries.key()).isEqualTo(expected.getKey());
            assertThat(entries.value()).isEqualTo(expected.getValue());
        }
    }
}
