package io.sinterdb.common.storage;

import static io.sinterdb.common.storage.Batches.append;
import static io.sinterdb.common.storage.Batches.readAll;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.storage.ObjectStore.Listed;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Manifest;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What every back end must do. Two connections to one empty root stand for two servers. */
public abstract class StorageContract {
    private final ExecutorService threads = Executors.newCachedThreadPool();
    protected Storage ours;
    protected Storage theirs;

    /** Opens a new connection to the present test's root. */
    protected abstract Storage connect() throws IOException;

    @BeforeEach
    void connectTwice() throws IOException {
        ours = connect();
        theirs = connect();
    }

    @AfterEach
    void disconnect() throws IOException {
        threads.shutdownNow();
        ours.close();
        theirs.close();
    }

    @Test
    void readsRangesOfAStreamedObject() throws IOException {
        Random random = new Random(Seeds.next());
        byte[] content = new byte[(9 << 20) + 17];
        random.nextBytes(content);
        try (ObjectStore.Output output = ours.objects().create("data/1/large")) {
            for (int done = 0, count; done < content.length; done += count) {
                count = Math.min(random.nextInt(700_000), content.length - done);
                output.write(content, done, count);
            }
            output.finish();
        }

        assertThat(theirs.objects().list("data")).containsExactly(new Listed("data/1/large", content.length));
        try (ObjectStore.Input input = theirs.objects().open("data/1/large")) {
            for (int[] range : new int[][] {{0, 1}, {5, 0}, {(8 << 20) - 9, 600_000}, {content.length - 3, 3}}) {
                byte[] into = new byte[range[1] + 2];
                input.read(range[0], into, 2, range[1]);
                assertThat(Arrays.mismatch(into, 2, into.length, content, range[0], range[0] + range[1]))
                        .isEqualTo(-1);
            }
            assertThatThrownBy(() -> input.read(content.length - 3, new byte[4], 0, 4))
                    .isInstanceOf(EOFException.class);
        }
    }

    @Test
    void discardsAnUnfinishedObject() throws IOException {
        try (ObjectStore.Output output = ours.objects().create("data/unfinished")) {
            output.write(new byte[200_000], 0, 200_000);
        }
        assertThat(theirs.objects().list("")).isEmpty();
    }

    @Test
    void listsWholeDirectoriesInNameOrder() throws IOException {
        for (String name : List.of("a/2/x", "a/10/y z+%", "a/1", "ab/1", "a/2.x")) {
            ours.objects().createIfAbsent(name, name.getBytes(UTF_8));
        }
        assertThat(theirs.objects().list("a"))
                .extracting(Listed::name)
                .containsExactly("a/1", "a/10/y z+%", "a/2.x", "a/2/x");
        assertThat(theirs.objects().list("")).hasSize(5);
        assertThat(theirs.objects().list("a/1")).isEmpty();
        assertThat(theirs.objects().list("absent")).isEmpty();
        assertThat(theirs.objects().read("a/10/y z+%")).asString(UTF_8).isEqualTo("a/10/y z+%");
    }

    @Test
    void aDeletedObjectIsMissingAndItsNameIsFree() throws IOException {
        ours.objects().createIfAbsent("a/b/c", new byte[0]);
        theirs.objects().delete("a/b/c");
        theirs.objects().delete("a/b/c");

        assertThatThrownBy(() -> ours.objects().read("a/b/c")).isInstanceOf(NoSuchFileException.class);
        assertThatThrownBy(() -> ours.objects().open("a/b/c")).isInstanceOf(NoSuchFileException.class);
        assertThat(ours.objects().createIfAbsent("a/b/c", new byte[0])).isTrue();
    }

    @Test
    void refusesNamesThatLeaveTheRoot() {
        ObjectStore store = ours.objects();
        for (String name : List.of("../x", "/x", "a/../../x", "a//b", ".tmp/x", "file:x", "a\\b")) {
            assertThatThrownBy(() -> store.create(name)).isInstanceOf(IllegalArgumentException.class);
            assertThatThrownBy(() -> store.createIfAbsent(name, new byte[0]))
                    .isInstanceOf(IllegalArgumentException.class);
            assertThatThrownBy(() -> store.open(name)).isInstanceOf(IllegalArgumentException.class);
            assertThatThrownBy(() -> store.read(name)).isInstanceOf(IllegalArgumentException.class);
            assertThatThrownBy(() -> store.list(name)).isInstanceOf(IllegalArgumentException.class);
            assertThatThrownBy(() -> store.delete(name)).isInstanceOf(IllegalArgumentException.class);
        }
    }

    @Test
    void oneOfManyRacersCreatesAnObject() throws Exception {
        for (int round = 0; round < 3; round++) {
            String name = "race/" + round;
            List<Callable<Boolean>> racers = IntStream.range(0, 6)
                    .<Callable<Boolean>>mapToObj(racer -> () ->
                            (racer % 2 == 0 ? ours : theirs).objects().createIfAbsent(name, new byte[] {(byte) racer}))
                    .toList();
            List<Boolean> won = new ArrayList<>();
            for (Future<Boolean> outcome : threads.invokeAll(racers)) {
                won.add(outcome.get());
            }
            assertThat(won).containsOnlyOnce(true);
            assertThat(ours.objects().read(name)).containsExactly(won.indexOf(true));
        }
    }

    @Test
    void aPausedManifestWriterFailsThoughItsNumberIsFreeAgain() throws IOException {
        ManifestStore paused = new ManifestStore(ours.objects());
        ManifestStore successor = new ManifestStore(theirs.objects());
        Manifest first = Manifest.newBuilder().setRegion(7).setEpoch(1).build();
        paused.commit(0, first);
        for (long number = 1; number < 4; number++) {
            successor.commit(
                    number, first.toBuilder().setEpoch(2).setFlushes(number).build());
        }
        successor.collect(7);

        assertThatThrownBy(() -> paused.commit(1, first)).isInstanceOf(FencedException.class);
        assertThat(paused.latest(7).orElseThrow().number()).isEqualTo(4);
    }

    @Test
    void readsALogFromAPositionAndAfterATrim() throws IOException {
        try (LogStore.Writer writer = ours.logs().create(1)) {
            append(writer, "a", "");
            long middle = writer.position();
            writer.append(ByteBuffer.allocateDirect(1).put(0, (byte) 'b'), false);
            assertThat(readAll(theirs.logs(), 1, 0)).containsExactly("a", "", "b");
            assertThat(readAll(theirs.logs(), 1, middle)).containsExactly("b");
            assertThat(readAll(theirs.logs(), 1, writer.position())).isEmpty();

            ours.logs().trim(1, middle);
            assertThat(readAll(theirs.logs(), 1, 0)).endsWith("b");
            writer.roll();
            ours.logs().trim(1, writer.position());
            append(writer, "c".repeat(100_000));
        }
        assertThat(readAll(theirs.logs(), 1, 0)).containsExactly("c".repeat(100_000));
        assertThatThrownBy(() -> theirs.logs().create(1)).hasMessageContaining("only one writer");
    }

    @Test
    void aSealMissesNoAcknowledgedBatch() throws Exception {
        List<String> acknowledged = new CopyOnWriteArrayList<>();
        Future<?> writing = threads.submit(() -> {
            try (LogStore.Writer writer = ours.logs().create(2)) {
                for (int i = 0; i < 1_000_000; i++) {
                    append(writer, "batch " + i);
                    acknowledged.add("batch " + i);
                    if (i % 20 == 0) {
                        writer.roll();
                    }
                }
            }
            return null;
        });
        await().pollInterval(Duration.ofMillis(1)).atMost(Duration.ofMinutes(1)).until(() -> acknowledged.size() > 5);
        assertThat(theirs.logs().isSealed(2)).isFalse();
        theirs.logs().seal(2);
        List<String> replayed = readAll(theirs.logs(), 2, 0);

        assertThatThrownBy(writing::get).hasCauseInstanceOf(FencedException.class);
        assertThat(replayed).startsWith(acknowledged.toArray(String[]::new));
        assertThat(ours.logs().isSealed(2)).isTrue();
    }

    @Test
    void aSealOutlivesItsLog() throws IOException {
        try (LogStore.Writer paused = ours.logs().create(3)) {
            append(paused, "a", "b");
            assertThatThrownBy(() -> theirs.logs().delete(3)).hasMessageContaining("not sealed");
            theirs.logs().seal(3);
            theirs.logs().seal(3);
            assertThat(theirs.logs().list()).containsExactly(3L);
            theirs.logs().delete(3);

            assertThatThrownBy(() -> append(paused, "c")).isInstanceOf(FencedException.class);
            assertThatThrownBy(() -> append(paused, "c")).isInstanceOf(FencedException.class);
        }
        assertThat(theirs.logs().list()).isEmpty();
        assertThat(readAll(theirs.logs(), 3, 0)).isEmpty();
        assertThat(theirs.logs().isSealed(3)).isTrue();
    }

    @Test
    void aLogCanBeSealedBeforeItExists() throws IOException {
        theirs.logs().seal(4);

        assertThatThrownBy(() -> append(ours.logs().create(4), "a")).isInstanceOf(FencedException.class);
        assertThat(readAll(theirs.logs(), 4, 0)).isEmpty();
        assertThat(theirs.logs().list()).isEmpty();
    }
}
