package io.sinterdb.common.storage;

import static io.sinterdb.common.storage.Batches.append;
import static io.sinterdb.common.storage.Batches.readAll;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.storage.MemoryStorage.Hook;
import io.sinterdb.common.storage.ObjectStore.Listed;
import io.sinterdb.common.testing.Seeds;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** What each log format must withstand, shown on {@link MemoryStorage}. */
public abstract class LogFaults {
    /** Returns the format's logs in the storage. */
    protected abstract LogStore logsIn(MemoryStorage storage);

    @Test
    void keepsEveryAcknowledgedBatchThroughFailuresAndACrash() throws IOException {
        Random random = new Random(Seeds.next());
        for (int run = 0; run < 300; run++) {
            MemoryStorage storage = new MemoryStorage();
            LogStore.Writer writer = logsIn(storage).create(1);
            Hook flaky = (operation, name) -> {
                if (random.nextInt(12) == 0) {
                    throw new IOException("injected");
                }
            };
            storage.before(flaky);
            storage.after(flaky);
            List<String> acknowledged = new ArrayList<>();
            for (int attempts = random.nextInt(40); attempts > 0; attempts--) {
                String batch = "batch " + acknowledged.size();
                try {
                    if (random.nextInt(8) == 0) {
                        writer.roll();
                    }
                    append(writer, batch);
                    acknowledged.add(batch);
                } catch (IOException e) {
                    assertThat(e).hasMessage("injected");
                }
            }
            storage.crash(random);

            LogStore logs = logsIn(storage.connect());
            logs.seal(1);
            List<String> replayed = new ArrayList<>(readAll(logs, 1, 0));
            replayed.removeIf(("batch " + acknowledged.size())::equals);
            assertThat(replayed.stream().distinct()).containsExactlyElementsOf(acknowledged);
        }
    }

    @Test
    void aStartThatFailedAtAnyStepCanBeRepeated() throws IOException {
        for (int step = 1; step < 8; step++) {
            MemoryStorage storage = new MemoryStorage();
            LogStore logs = logsIn(storage);
            AtomicInteger untilFailure = new AtomicInteger(step);
            storage.after((operation, name) -> {
                if (untilFailure.decrementAndGet() == 0) {
                    throw new IOException("injected");
                }
            });
            LogStore.Writer writer;
            try {
                writer = logs.create(1);
            } catch (IOException e) {
                writer = logs.create(1);
            }
            storage.after(Hook.NONE);

            append(writer, "a");
            assertThat(readAll(logs, 1, 0)).containsExactly("a");
        }
    }

    @Test
    void noAppendSlipsPastASealAtAnyStep() throws IOException {
        for (int step = 1; step < 30; step++) {
            MemoryStorage storage = new MemoryStorage();
            LogStore recovery = logsIn(storage.connect());
            LogStore.Writer writer = logsIn(storage).create(1);
            List<String> replayed = new ArrayList<>();
            AtomicInteger untilSeal = new AtomicInteger(step);
            storage.before((operation, name) -> {
                if (untilSeal.decrementAndGet() == 0) {
                    recovery.seal(1);
                    replayed.addAll(readAll(recovery, 1, 0));
                    recovery.delete(1);
                }
            });
            List<String> acknowledged = new ArrayList<>();

            assertThatThrownBy(() -> {
                        for (int i = 0; i < 100; i++) {
                            append(writer, "batch " + i);
                            acknowledged.add("batch " + i);
                            writer.roll();
                        }
                    })
                    .isInstanceOf(FencedException.class);
            assertThat(replayed).containsAll(acknowledged);
        }
    }

    @Test
    void aSealHoldsThoughTheWriterAdvancesAndTrimsAtAnyStepOfIt() throws IOException {
        for (int step = 1; step < 8; step++) {
            MemoryStorage storage = new MemoryStorage();
            LogStore owner = logsIn(storage.connect());
            LogStore.Writer writer = owner.create(1);
            append(writer, "a");
            AtomicInteger untilAdvance = new AtomicInteger(step);
            storage.before((operation, name) -> {
                if (untilAdvance.decrementAndGet() == 0) {
                    try {
                        append(writer, "b", "c");
                        writer.roll();
                        owner.trim(1, writer.position());
                    } catch (FencedException alreadySealed) {
                        // The check below must hold either way.
                    }
                }
            });
            logsIn(storage).seal(1);

            assertThatThrownBy(() -> append(writer, "d")).isInstanceOf(FencedException.class);
        }
    }

    @Test
    void readsOnPastATrimThatOvertakesIt() throws IOException {
        MemoryStorage storage = new MemoryStorage();
        LogStore owner = logsIn(storage.connect());
        LogStore.Writer writer = owner.create(1);
        append(writer, "a");
        writer.roll();
        long position = writer.position();
        append(writer, "b");
        AtomicBoolean trimmed = new AtomicBoolean();
        storage.before((operation, name) -> {
            if (operation == MemoryStorage.Operation.READ && !trimmed.getAndSet(true)) {
                owner.trim(1, position);
            }
        });

        assertThat(readAll(logsIn(storage), 1, 0)).endsWith("b");
    }

    @Test
    void damageToAClosedLogGivesEveryBatchOrAnError() throws IOException {
        Random random = new Random(Seeds.next());
        MemoryStorage storage = new MemoryStorage();
        List<String> batches = writeClosedLog(storage);
        List<Listed> files = storage.objects().list("log");
        LogStore logs = logsIn(storage);
        int reported = 0;
        for (int run = 0; run < 2_000; run++) {
            String name = files.get(random.nextInt(files.size())).name();
            byte[] original = storage.objects().read(name);
            storage.overwrite(name, Damage.any(random).apply(original, random));
            try {
                assertThat(readAll(logs, 1, 0)).isEqualTo(batches);
            } catch (CorruptionException e) {
                assertThat(e.file()).isEqualTo(name);
                reported++;
            }
            storage.overwrite(name, original);
        }
        assertThat(reported).isPositive();
    }

    @Test
    void noticesAMissingFile() throws IOException {
        MemoryStorage storage = new MemoryStorage();
        writeClosedLog(storage);
        List<Listed> files = storage.objects().list("log");
        for (Listed file : files.subList(0, files.size() - 1)) {
            byte[] original = storage.objects().read(file.name());
            storage.objects().delete(file.name());

            assertThatThrownBy(() -> readAll(logsIn(storage), 1, 0))
                    .isInstanceOf(CorruptionException.class)
                    .hasMessageContaining(file.name());
            storage.overwrite(file.name(), original);
        }
    }

    @Test
    void refusesANewerFormatByName() throws IOException {
        MemoryStorage storage = new MemoryStorage();
        writeClosedLog(storage);
        String name = storage.objects().list("log").get(0).name();
        String magic = new String(storage.objects().read(name), 0, 4, StandardCharsets.US_ASCII);
        storage.overwrite(name, new Envelope("log", magic, 2).wrap(1, ByteBuffer.allocate(16)));

        assertThatThrownBy(() -> readAll(logsIn(storage), 1, 0)).hasMessageContaining("format version 2 is newer");
    }

    private List<String> writeClosedLog(MemoryStorage storage) throws IOException {
        List<String> batches = new ArrayList<>();
        try (LogStore.Writer writer = logsIn(storage).create(1)) {
            for (int i = 0; i < 8; i++) {
                batches.add(("batch " + i).repeat(i));
                append(writer, batches.get(i));
                if (i % 3 == 2) {
                    writer.roll();
                }
            }
        }
        return batches;
    }
}
