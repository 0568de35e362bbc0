package io.sinterdb.common.merge;

import static io.sinterdb.common.sorted.Version.bytes;
import static io.sinterdb.common.sorted.Version.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.sorted.Version;
import io.sinterdb.proto.internal.FileRef;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CompactionFilterTest {
    @AutoClose
    private final MergeFixture fixture = new MergeFixture();

    @TempDir
    private Path plugins;

    /** Does what each value says. */
    public static final class Obedient implements CompactionFilter {
        @Override
        public String name() {
            return "obedient";
        }

        @Override
        public Decision decide(Entry entry) {
            return switch (Version.text(entry.value())) {
                case "keep" -> Decision.keep();
                case "drop" -> Decision.drop();
                case "rewrite" -> Decision.rewrite(bytes(entry.table() + "@" + entry.jobTime()));
                case "nothing" -> null;
                case "grow" -> Decision.rewrite(new byte[17 << 20]);
                default -> throw new IllegalStateException("as asked");
            };
        }
    }

    @BeforeEach
    void installFilter() throws IOException {
        writeJar("obedient.jar", Obedient.class.getName());
        fixture.filters = load(plugins);
    }

    @Test
    void aFilterKeepsDropsAndRewritesWithoutUncoveringOlderValues() throws IOException {
        FileRef deep = fixture.file(List.of(put("b", 1, "old")));
        FileRef input = fixture.file(List.of(
                put("a", 2, "keep"),
                put("b", 3, "drop"),
                put("c", 4, "drop"),
                new Version("d", 5, 50, 9000, "rewrite")));

        List<FileRef> outputs =
                fixture.merge(fixture.job(List.of(input), List.of(deep)).setFilter("obedient"), KeyRange.ALL);

        assertThat(fixture.versions(outputs))
                .containsExactly(
                        put("a", 2, "keep"),
                        new Version("b", 3, MergeFixture.NOW, 0, null),
                        new Version("d", 5, 50, 9000, "t@5000"));
    }

    @Test
    void aFilterThatFailsOrIsMissingFailsTheMergeByName() {
        assertFails("obedient", "throw", "'obedient' failed on key k: java.lang.IllegalStateException: as asked");
        assertFails("obedient", "nothing", "it returned no decision");
        assertFails("obedient", "grow", "over the limit of 16 MiB");
        assertFails("other", "keep", "'other' is not on this server, which has obedient; put its jar in plugin.dir");
    }

    @Test
    void aBadPluginDirectoryIsRefused() throws IOException {
        writeJar("broken.jar", "com.example.Absent");

        assertThatThrownBy(() -> load(plugins))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining("com.example.Absent");
        assertThatThrownBy(() -> load(plugins.resolve("absent")))
                .isInstanceOf(SettingException.class)
                .hasMessageStartingWith("plugin.dir takes a directory");
        assertThatThrownBy(() -> CompactionFilters.of(List.of(new Obedient(), new Obedient())))
                .hasMessageStartingWith("two filters are named 'obedient'");
    }

    private void assertFails(String filter, String value, String message) {
        assertThatThrownBy(() -> {
                    List<FileRef> inputs = List.of(fixture.file(List.of(put("k", 1, value))));
                    fixture.merge(fixture.job(inputs, List.of()).setFilter(filter), KeyRange.ALL);
                })
                .isInstanceOf(FilterException.class)
                .hasMessageContaining(message);
    }

    private void writeJar(String name, String provider) throws IOException {
        try (JarOutputStream jar = new JarOutputStream(Files.newOutputStream(plugins.resolve(name)))) {
            jar.putNextEntry(new JarEntry("META-INF/services/" + CompactionFilter.class.getName()));
            jar.write(bytes(provider));
        }
    }

    private static CompactionFilters load(Path directory) {
        return CompactionFilters.load(Settings.DEFAULTS.with(CompactionSettings.PLUGIN_DIR, directory.toString()));
    }
}
