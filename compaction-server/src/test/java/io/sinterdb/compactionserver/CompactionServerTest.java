package io.sinterdb.compactionserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.Pieces;
import io.sinterdb.common.runtime.SystemEnvironment;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.sorted.BlockListener;
import io.sinterdb.common.sorted.SortedFileWriter;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.MemoryStorage.Operation;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.Pace;
import io.sinterdb.proto.internal.Piece;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class CompactionServerTest {
    private static final int KEYS = 2_000;
    private static final Pace FREE = Pace.getDefaultInstance();

    private final SystemEnvironment environment = new SystemEnvironment();
    private final MemoryStorage storage = new MemoryStorage();
    private final ScriptedManager manager = new ScriptedManager();
    private final CompactionServer server = new CompactionServer(new ServerContext(
            Settings.DEFAULTS,
            environment,
            manager,
            manager,
            storage.objects(),
            storage.logs(),
            new SimpleMeterRegistry()));
    private Job job;

    @BeforeEach
    void start() throws IOException {
        OutputOptions output = OutputOptions.newBuilder()
                .setBlockBytes(1024)
                .setTargetFileBytes(16 << 10)
                .build();
        try (SortedFileWriter writer =
                new SortedFileWriter(storage.objects(), FileNames.ofFlush(1, 1, 0, 0), output, 1, BlockListener.NONE)) {
            for (int i = 0; i < KEYS; i++) {
                writer.add(String.format("key-%05d", i).getBytes(UTF_8), i + 1, 1, 0, new byte[100]);
            }
            job = Job.newBuilder()
                    .setRegion(1)
                    .setId(7)
                    .setOutput(output)
                    .addInputs(writer.finish())
                    .build();
        }
        server.start();
    }

    @AfterEach
    void stop() {
        server.close();
        environment.close();
    }

    @Test
    void everyPieceArrivesThoughCallsAndAnswersAreLost() {
        Random random = new Random(Seeds.next());
        manager.loses = () -> random.nextInt(4) == 0;

        merge(KeyRange.ALL, FREE);

        assertComplete();
        assertThat(manager.pieces)
                .hasSizeGreaterThan(5)
                .extracting(Piece::getHolder)
                .containsOnly("cs:1");
        assertThat(server.report().getCounters().getCompactedBytes())
                .isEqualTo(manager.pieces.stream()
                        .mapToLong(piece -> piece.getFile().getLength())
                        .sum());
    }

    @Test
    void aSliceYieldsAtItsNextCheckpointAndResumesFromThere() {
        merge(KeyRange.ALL, Pace.newBuilder().setYield(true).build());
        assertThat(manager.pieces).hasSize(1);

        merge(Pieces.gaps(KeyRange.ALL, manager.pieces).get(0), FREE);

        assertComplete();
    }

    @Test
    void aDrainEndsOnceTheManagerHasTheFileThatWasUnderWay() throws Exception {
        CompletableFuture<Void> writing = new CompletableFuture<>();
        CompletableFuture<Void> goOn = new CompletableFuture<>();
        storage.before((operation, name) -> {
            if (operation == Operation.FINISH) {
                writing.complete(null);
                goOn.join();
            }
        });
        manager.assign(job, KeyRange.ALL, FREE);
        writing.get();

        CompletableFuture<?> drained = server.drain();
        await(() -> manager.lastRequest.getSlots() == 0);
        assertThat(drained).isNotDone();
        goOn.complete(null);
        drained.get();

        assertThat(manager.pieces).hasSize(1);
        assertThat(outputs()).containsExactly(manager.pieces.get(0).getFile().getName());
    }

    @Test
    void aRevokedSliceStopsWhileItWaitsForItsRate() throws IOException {
        manager.assign(job, KeyRange.ALL, Pace.newBuilder().setRateLimit(1).build());
        await(() -> !outputs().isEmpty() && manager.lastRequest.getAttemptsCount() == 1);

        manager.revoke();
        await(() -> manager.lastRequest.getAttemptsCount() == 0);

        assertThat(manager.pieces).as("its first file was not paid for").isEmpty();
        assertThat(outputs()).hasSize(1);
    }

    @Test
    void aFullDiskTakesTheServerOutUntilItCanWriteAgain() throws IOException {
        storage.before((operation, name) -> {
            if (operation == Operation.FINISH) {
                throw new IOException("No space left on device");
            }
        });

        merge(KeyRange.ALL, FREE);

        assertThat(manager.failure).contains("No space left on device");
        assertThat(manager.lastRequest.getSlots()).isZero();
        assertThat(server.report().getProblem()).contains("No space left on device");
        assertThat(server.report().getCounters().getCacheBytes()).isZero();
        assertThat(server.isReady()).isFalse();

        storage.before(MemoryStorage.Hook.NONE);
        await(() -> manager.lastRequest.getSlots() > 0);
        assertThat(server.report().getProblem()).isEmpty();
        assertThat(outputs()).isEmpty();
    }

    @Test
    void damageFailsTheJobAndNotTheServer() throws IOException {
        String input = job.getInputs(0).getName();
        byte[] bytes = storage.objects().read(input);
        bytes[10] ^= 1;
        storage.overwrite(input, bytes);

        merge(KeyRange.ALL, FREE);

        assertThat(manager.failure).contains(input).contains("offset");
        assertThat(server.report().getProblem()).isEmpty();
    }

    @Test
    void anInputThatWasCollectedIsReportedToTheManagerButIsNoCauseForAWarning() throws IOException {
        Logger logger = (Logger) LoggerFactory.getLogger(Attempts.class);
        ListAppender<ILoggingEvent> logged = new ListAppender<>();
        logged.start();
        logger.addAppender(logged);
        try {
            String input = job.getInputs(0).getName();
            storage.objects().delete(input);
            merge(KeyRange.ALL, FREE);
            assertThat(manager.failure).contains(input, "is missing");
            assertThat(logged.list).noneMatch(event -> event.getLevel().isGreaterOrEqual(Level.WARN));

            storage.overwrite(input, new byte[(int) job.getInputs(0).getLength()]);
            merge(KeyRange.ALL, FREE);
            assertThat(logged.list)
                    .as("damage")
                    .anyMatch(event -> event.getLevel().equals(Level.WARN));
        } finally {
            logger.detachAppender(logged);
        }
    }

    @Test
    void aJobCanReadNothingButDataFiles() {
        List<String> touched = new CopyOnWriteArrayList<>();
        storage.before((operation, name) -> touched.add(name));
        for (String name : List.of("../outside.sst", "/outside.sst", "catalog/1.rec", "data/1/../../job-1-1.sst")) {
            job = job.toBuilder()
                    .setInputs(0, job.getInputs(0).toBuilder().setName(name))
                    .build();

            merge(KeyRange.ALL, FREE);

            assertThat(manager.failure).contains("is not a data file");
        }
        assertThat(touched).isEmpty();
    }

    private void merge(KeyRange slice, Pace pace) {
        manager.assign(job, slice, pace);
        await(manager::isIdle);
    }

    private void assertComplete() {
        assertThat(Pieces.gaps(KeyRange.ALL, manager.pieces)).isEmpty();
        assertThat(manager.pieces.stream()
                        .mapToLong(piece -> piece.getFile().getStats().getEntries())
                        .sum())
                .isEqualTo(KEYS);
    }

    private List<String> outputs() throws IOException {
        return storage.objects().list(FileNames.DIRECTORY).stream()
                .map(ObjectStore.Listed::name)
                .filter(name -> FileNames.isOfJob(name, 1, 7))
                .toList();
    }

    private static void await(Callable<Boolean> condition) {
        Awaitility.await()
                .atMost(Duration.ofMinutes(1))
                .pollInterval(Duration.ofMillis(10))
                .until(condition);
    }
}
