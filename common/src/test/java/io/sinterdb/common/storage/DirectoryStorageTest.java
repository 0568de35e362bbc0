package io.sinterdb.common.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.StorageSettings;
import java.io.IOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DirectoryStorageTest extends StorageContract {
    @TempDir
    Path temporary;

    @Override
    protected Storage connect() throws IOException {
        return Storage.open(root().toString());
    }

    @Test
    void anInterruptedReaderDoesNotFailTheOthers() throws IOException {
        ours.objects().createIfAbsent("a", new byte[] {42});
        byte[] into = new byte[1];
        try (ObjectStore.Input input = ours.objects().open("a")) {
            Thread.currentThread().interrupt();
            assertThatThrownBy(() -> input.read(0, into, 0, 1)).isInstanceOf(ClosedByInterruptException.class);
            assertThat(Thread.interrupted()).isTrue();

            input.read(0, into, 0, 1);
        }
        assertThat(into).containsExactly(42);
    }

    @Test
    void leavesNoEmptyDirectoryAndNoOldTemporaryFile() throws IOException {
        ours.objects().createIfAbsent("a/b/c", new byte[1]);
        ours.objects().createIfAbsent("a/b/c", new byte[1]);
        ours.objects().delete("a/b/c");
        Path scratch = root().resolve(ObjectNames.SCRATCH);
        Files.setLastModifiedTime(Files.createFile(scratch.resolve("old")), FileTime.fromMillis(0));
        Files.createFile(scratch.resolve("fresh"));

        connect().close();

        assertThat(root().toFile().list()).containsExactly(ObjectNames.SCRATCH);
        assertThat(scratch.toFile().list()).containsExactly("fresh");
    }

    @Test
    void pruningADirectoryFailsNoWriterInIt() {
        List<CompletableFuture<Long>> writers = IntStream.range(0, 2)
                .mapToObj(writer -> CompletableFuture.supplyAsync(
                        () -> IntStream.range(0, 100)
                                .filter(i -> createAndDelete("a/b/" + writer))
                                .count(),
                        task -> new Thread(task).start()))
                .toList();
        assertThat(writers).map(CompletableFuture::join).containsOnly(100L);
    }

    @Test
    void keepsLogsAtTheirOwnUri() throws IOException {
        Path logs = temporary.resolve("the logs");
        Settings settings = Settings.DEFAULTS
                .with(StorageSettings.URI, "file://" + root())
                .with(StorageSettings.LOG_URI, logs.toUri().toString())
                .with(StorageSettings.READ_DELAY, "1ms");
        try (Storage storage = Storage.open(settings)) {
            storage.objects().createIfAbsent("a", new byte[1]);
            storage.logs().create(1).close();
        }
        assertThat(ours.objects().list("")).containsExactly(new ObjectStore.Listed("a", 1));
        assertThat(logs.resolve("log/1")).isNotEmptyDirectory();
    }

    @Test
    void saysWhatIsWrongWithALocation() throws IOException {
        String file = Files.createFile(temporary.resolve("file")).toString();

        assertThatThrownBy(() -> Storage.open(file)).hasMessageContaining("is a file");
        assertThatThrownBy(() -> Storage.open(" ")).hasMessageContaining("is empty");
        assertThatThrownBy(() -> Storage.open("file://data/x")).hasMessageContaining("file:///PATH");
        assertThatThrownBy(() -> Storage.open("tape://a/b")).hasMessageContaining("no storage back end serves tape");
        assertThatThrownBy(() -> Storage.open("tape://me:secret@a/b"))
                .hasMessageContaining("credentials")
                .hasMessageNotContaining("secret");
    }

    private Path root() {
        return temporary.resolve("shared storage");
    }

    private boolean createAndDelete(String name) {
        try {
            boolean created = ours.objects().createIfAbsent(name, new byte[0]);
            ours.objects().delete(name);
            return created;
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }
}
