package io.sinterdb.storage.hdfs;

import static io.sinterdb.common.storage.Batches.append;
import static io.sinterdb.common.storage.Batches.readAll;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.storage.LogStore;
import io.sinterdb.common.storage.ObjectStore.Listed;
import io.sinterdb.common.storage.Storage;
import io.sinterdb.common.storage.StorageContract;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HdfsStorageTest extends StorageContract {
    private static final List<String> BATCHES =
            IntStream.range(0, 20).mapToObj(i -> "batch " + i).toList();

    private static LocalHdfs hdfs;

    private final String root = UUID.randomUUID().toString();

    @BeforeAll
    static void start(@TempDir Path directory) throws IOException {
        hdfs = new LocalHdfs(directory);
    }

    @AfterAll
    static void stop() {
        if (hdfs != null) {
            hdfs.close();
        }
    }

    @Override
    protected Storage connect() throws IOException {
        return Storage.open(hdfs.uri(root));
    }

    @Test
    void replaysEveryBatchOfAWriterThatWasKilledAfterASync() throws IOException {
        Process writer = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:+UseSerialGC",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        DoomedWriter.class.getName(),
                        hdfs.uri(root))
                .redirectErrorStream(true)
                .start();
        try (BufferedReader output = writer.inputReader(UTF_8)) {
            assertThat(output.lines().anyMatch("synced"::equals)).isTrue();
        } finally {
            writer.destroyForcibly().onExit().join();
        }
        Listed open = ours.objects().list("log").get(0);

        ours.logs().seal(1);

        assertThat(ours.objects().list("log").get(0).length()).isGreaterThan(open.length());
        assertThat(readAll(ours.logs(), 1, 0)).isEqualTo(BATCHES);
    }

    @Test
    void findsTheNameNodeInHadoopsOwnFiles(@TempDir Path configuration) throws IOException {
        Files.writeString(
                configuration.resolve("core-site.xml"),
                "<configuration><property><name>fs.defaultFS</name><value>%s</value></property></configuration>"
                        .formatted(hdfs.uri("")));
        URI bare = URI.create("hdfs:///" + root);
        try (Storage storage = HdfsProvider.open(bare, Map.of("HADOOP_CONF_DIR", configuration.toString()))) {
            storage.objects().createIfAbsent("a", new byte[1]);
        }
        assertThat(ours.objects().list("")).containsExactly(new Listed("a", 1));

        assertThatThrownBy(() -> HdfsProvider.open(bare, Map.of("HADOOP_CONF_DIR", configuration + "/absent")))
                .hasMessageContaining("HADOOP_CONF_DIR");
        assertThatThrownBy(() -> Storage.open(hdfs.uri(""))).hasMessageContaining("names no directory");
    }

    @Test
    void reportsARefusalInOneLine() throws IOException {
        ours.objects().createIfAbsent("file", new byte[0]);

        assertThatThrownBy(() -> ours.objects().create("file/below"))
                .hasMessageContaining("not a directory")
                .hasMessageNotContaining("\n");
    }

    /** Writes a log, says so, and waits to be killed. */
    static final class DoomedWriter {
        private DoomedWriter() {}

        public static void main(String[] arguments) throws IOException {
            LogStore.Writer writer = Storage.open(arguments[0]).logs().create(1);
            append(writer, BATCHES.toArray(String[]::new));
            System.out.println("synced");
            Runtime.getRuntime().halt(System.in.read());
        }
    }
}
