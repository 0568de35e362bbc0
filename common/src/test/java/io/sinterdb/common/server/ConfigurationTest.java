package io.sinterdb.common.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.settings.SettingCatalog;
import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigurationTest {
    @TempDir
    Path directory;

    @Test
    void flagsOverrideTheEnvironmentWhichOverridesTheFile() throws IOException {
        Path file = write("port = 1\nhttp.port = 1\nzookeeper.session-timeout = 1s\n");
        Map<String, String> environment = Map.of("SINTER_PORT", "2", "SINTER_ZOOKEEPER_SESSION_TIMEOUT", "2s");

        Settings settings = Configuration.load(
                Optional.of(file), name -> Optional.ofNullable(environment.get(name)), List.of("port=3"));

        assertThat(settings.given())
                .isEqualTo(Map.of("port", "3", "http.port", "1", "zookeeper.session-timeout", "2s"));
    }

    @Test
    void noTwoSettingsShareAVariable() {
        assertThat(SettingCatalog.all().stream().map(Configuration::variableOf)).doesNotHaveDuplicates();
    }

    @ParameterizedTest
    @CsvSource({"UTF-8,false", "UTF-8,true", "UTF-16LE,true", "UTF-16BE,false", "windows-1252,false"})
    void readsFilesAsEditorsSaveThem(String encoding, boolean marked) throws IOException {
        String text = (marked ? "\ufeff" : "")
                + "storage.uri = \"/srv/café #1\"  # quoted\r\n\r\n  # a comment\r\n"
                + "cache.size\u00a0=\t1 GiB # trailing\rzookeeper.password=a#b=c";
        Path file = Files.write(directory.resolve("sinter.conf"), text.getBytes(Charset.forName(encoding)));

        assertThat(load(file).given())
                .isEqualTo(Map.of("storage.uri", "/srv/café #1", "cache.size", "1 GiB", "zookeeper.password", "a#b=c"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "plain", " padded ", "#first", "a #b", "\"quoted\"", "it's", "a\" #b", "C:\\data"})
    void readsWhatItWrites(String value) throws IOException {
        Settings settings = Settings.of(Map.of("zookeeper.password", value));

        assertThat(load(write(Configuration.format(settings))).given()).isEqualTo(settings.given());
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "cache.sise = 1GiB | did you mean cache.size?",
                "cache.size = lots | cache.size takes a size",
                "port = 2 | also set on line 1",
                "zookeeper.connect = localhost | HOST:PORT",
                "zookeeper.password hunter=2 | expected NAME = VALUE"
            })
    void namesTheLineAtFault(String line, String reason) throws IOException {
        Path file = write("port = 1\n" + line);

        assertThatThrownBy(() -> load(file))
                .hasMessageStartingWith(file + ", line 2: ")
                .hasMessageContaining(reason)
                .hasMessageNotContaining("hunter");
    }

    private Path write(String text) throws IOException {
        return Files.writeString(directory.resolve("sinter.conf"), text);
    }

    private static Settings load(Path file) throws IOException {
        return Configuration.load(Optional.of(file), name -> Optional.empty(), List.of());
    }
}
