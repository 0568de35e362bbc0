package io.sinterdb.common.storage;

import static io.sinterdb.common.storage.Batches.append;
import static io.sinterdb.common.storage.Batches.readAll;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.storage.MemoryStorage.Hook;
import io.sinterdb.common.storage.MemoryStorage.Operation;
import io.sinterdb.common.testing.Seeds;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

class SegmentedLogTest extends LogFaults {
    private static final String FIRST = new Segment(1, 1).name();

    private final MemoryStorage storage = new MemoryStorage();

    @Override
    protected LogStore logsIn(MemoryStorage memory) {
        return memory.logs();
    }

    @Test
    void anAppendIsOneWriteOneSyncAndThenTheSealCheck() throws IOException {
        LogStore.Writer writer = storage.logs().create(1);
        List<Operation> operations = new ArrayList<>();
        storage.before((operation, name) -> operations.add(operation));

        append(writer, "a");

        assertThat(operations).containsExactly(Operation.APPEND, Operation.SYNC, Operation.EXISTS);
    }

    @Test
    void cutsATornTailWithAWarningButReportsDamageBeforeIt() throws IOException {
        append(storage.logs().create(1), "first", "second", "tail");
        byte[] original = storage.objects().read(FIRST);
        int tail = original.length - Segment.FRAME_BYTES - "tail".length();
        for (int offset = 0; offset < original.length; offset++) {
            byte[] flipped = original.clone();
            flipped[offset] ^= 0x10;
            storage.overwrite(FIRST, flipped);
            if (offset < tail) {
                assertThatThrownBy(() -> readAll(storage.logs(), 1, 0)).isInstanceOf(CorruptionException.class);
            } else {
                assertCutAt(tail, "first", "second");
            }
        }
        storage.overwrite(FIRST, Arrays.copyOf(original, original.length - 1));
        assertCutAt(tail, "first", "second");
        storage.overwrite(FIRST, Damage.EXTEND.apply(Arrays.copyOf(original, original.length + 1), new Random(1)));
        assertCutAt(original.length, "first", "second", "tail");
    }

    @Test
    void aLossOfPowerTakesOnlyAnUnsyncedSuffix() throws IOException {
        Random random = new Random(Seeds.next());
        int losses = 0;
        for (long log = 1; log <= 300; log++) {
            LogStore.Writer writer = storage.logs().create(log);
            List<String> written = new ArrayList<>();
            int synced = 0;
            for (int i = 0; i < 12; i++) {
                boolean sync = random.nextInt(5) == 0;
                written.add(i + "x".repeat(random.nextInt(12_000)));
                writer.append(UTF_8.encode(written.get(i)), sync);
                synced = sync ? written.size() : synced;
            }
            storage.crash(random);

            List<String> replayed = readAll(storage.logs(), log, 0);
            assertThat(replayed).hasSizeGreaterThanOrEqualTo(synced).isEqualTo(written.subList(0, replayed.size()));
            losses += written.size() - replayed.size();
        }
        assertThat(losses).isPositive();
    }

    @Test
    void noticesThatTheLastSegmentIsMissing() throws IOException {
        LogStore.Writer writer = storage.logs().create(1);
        append(writer, "a");
        writer.roll();
        append(writer, "b");
        storage.objects().delete(new Segment(1, 2).name());

        assertThatThrownBy(() -> readAll(storage.logs(), 1, 0)).hasMessageContaining("missing");
    }

    @Test
    void aFullDiskPilesUpNoSegments() throws IOException {
        LogStore.Writer writer = storage.logs().create(1);
        append(writer, "a");
        storage.before((operation, name) -> {
            if (operation == Operation.APPEND) {
                throw new IOException("No space left on device");
            }
        });
        for (int i = 0; i < 10; i++) {
            assertThatThrownBy(() -> append(writer, "b")).hasMessageContaining("No space");
        }
        assertThat(storage.objects().list("log")).hasSize(2);

        storage.before(Hook.NONE);
        append(writer, "b");
        assertThat(readAll(storage.logs(), 1, 0)).containsExactly("a", "b");
    }

    private void assertCutAt(int offset, String... intact) throws IOException {
        Optional<String> warning = storage.logs().read(1, 0, batch -> {});
        assertThat(warning).hasValue("cut the torn tail of " + FIRST + " at offset " + offset);
        assertThat(readAll(storage.logs(), 1, 0)).containsExactly(intact);
    }
}
