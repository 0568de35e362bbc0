package io.sinterdb.clustertests.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.proto.internal.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Filters from a jar that is built as the manual says, and that only the compaction server has. */
class FilterTest extends PoolFixture {
    private static final String THROWING = """
            package example;

            public final class Throwing implements io.sinterdb.common.merge.CompactionFilter {
                public String name() { return "throwing"; }
                public Decision decide(Entry entry) {
                    if (new String(entry.key()).equals("row-000300")) throw new IllegalStateException("not that row");
                    return Decision.drop();
                }
            }
            """;

    private Path plugins;

    @BeforeAll
    void buildJar(@TempDir Path directory) throws IOException {
        Matcher example = Pattern.compile("```java\n(.*?)```", Pattern.DOTALL)
                .matcher(Files.readString(Path.of("../docs/scheduling.md")));
        assertThat(example.find()).isTrue();
        Path classes = directory.resolve("classes");
        Path services = Files.createDirectories(classes.resolve("META-INF/services"));
        plugins = Files.createDirectories(directory.resolve("plugins"));
        Files.writeString(
                services.resolve("io.sinterdb.common.merge.CompactionFilter"), "example.DropEmpty\nexample.Throwing\n");
        run(
                "javac",
                "-proc:none",
                "-cp",
                System.getProperty("java.class.path"),
                "-d",
                classes,
                Files.writeString(directory.resolve("DropEmpty.java"), example.group(1)),
                Files.writeString(directory.resolve("Throwing.java"), THROWING));
        run("jar", "cf", plugins.resolve("filters.jar"), "-C", classes, ".");
    }

    @Test
    void aFilterDropsValuesAndUncoversNoOlderOnes() {
        cluster.add(Role.ROLE_COMPACTION_SERVER, Map.of("plugin.dir", plugins.toString()));
        Sample sample = new Sample(client, "t", Map.of("compaction.filter", "drop-empty")).fill(3);
        for (int row = 0; row < 300; row += 30) {
            sample.table.put(Sample.key(row), "");
            sample.model.remove(Sample.key(row));
        }
        admin.flush("t");

        sample.compact();

        sample.assertEqualsModel();
    }

    @Test
    void aFilterThatThrowsFailsItsJobVisiblyAndLosesNothing() {
        cluster.add(Role.ROLE_COMPACTION_SERVER, Map.of("plugin.dir", plugins.toString()));
        Sample sample = new Sample(client, "faulty", Map.of("compaction.filter", "throwing")).fill(4);
        sample.table.put("row-000300", "kept");
        sample.model.put("row-000300", "kept");
        admin.flush("faulty");

        CompletableFuture<Printed> compaction =
                CompletableFuture.supplyAsync(() -> sinter("compact", "faulty", "--wait"));
        sample("healthy", 2).compact();

        assertThat(compaction.join().status()).isNotZero();
        assertThat(compaction.join().text()).contains("'throwing'", "not that row");
        assertThat(sinter("compactions").text()).contains("set-aside", "not that row");
        assertThat(sinter("status").text()).contains("set aside", "not that row");
        sample.assertEqualsModel();
    }

    private static void run(String tool, Object... arguments) {
        String[] words = List.of(arguments).stream().map(Object::toString).toArray(String[]::new);
        assertThat(ToolProvider.findFirst(tool).orElseThrow().run(System.out, System.err, words))
                .isZero();
    }
}
