package io.sinterdb.cli.role;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.cli.Main;
import io.sinterdb.cli.command.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SettingsCommandTest {
    private final ByteArrayOutputStream err = new ByteArrayOutputStream();

    @Test
    void theReferenceIsCurrent() {
        assertThat(Path.of("../docs/settings.md"))
                .as("run: bin/sinter settings --markdown > docs/settings.md")
                .content(UTF_8)
                .isEqualTo(run(Map.of(), "settings", "--markdown"));
    }

    @Test
    void showsWhatAServerWouldTakeButNoSecret() {
        Map<String, String> environment = Map.of("SINTER_ZOOKEEPER_PASSWORD", "hunter2");

        String shown = run(environment, "settings", "--given", "--set", "cache.size=1GiB");

        assertThat(shown.lines().filter(line -> !line.startsWith(" ")))
                .containsExactly("cache.size = 1GiB", "zookeeper.password = (hidden)");
    }

    @Test
    void warnsOfUnknownVariablesAndGoesOn() {
        Map<String, String> environment = Map.of(
                "SINTER_CACHE_SISE",
                "1GiB",
                "SINTER_TOKNE",
                "hunter2",
                "SINTER_WAREHOUSE",
                "north",
                "SINTER_CACHE_SIZE",
                "2GiB",
                "SINTER_JAVA_OPTS",
                "-Xmx1g",
                "SINTER_CLUSTER",
                "here:1",
                "SINTER_SERVICE_HOST",
                "here",
                "SINTER_DB_PORT_7400_TCP_ADDR",
                "here",
                "CACHE_SISE",
                "1GiB");

        assertThat(run(environment, "settings", "--given")).startsWith("cache.size = 2GiB");

        String misspelt = """
    sinter: ignoring the unknown variable SINTER_CACHE_SISE; did you mean SINTER_CACHE_SIZE?
    sinter: ignoring the unknown variable SINTER_TOKNE; did you mean SINTER_TOKEN?
    """;
        assertThat(err.toString(UTF_8))
                .startsWith(misspelt)
                .contains("SINTER_WAREHOUSE; 'sinter settings' lists")
                .hasLineCount(3);

        err.reset();
        run(environment, "--help");
        assertThat(err.toString(UTF_8)).as("where no settings are read").isEqualTo(misspelt);
    }

    private String run(Map<String, String> environment, String... arguments) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Terminal terminal = new Terminal(InputStream.nullInputStream(), out, err, environment, false, false);
        assertThat(Main.run(terminal, arguments)).isZero();
        return out.toString(UTF_8);
    }
}
