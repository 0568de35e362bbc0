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

    private static String run(Map<String, String> environment, String... arguments) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Terminal terminal = new Terminal(InputStream.nullInputStream(), out, System.err, environment, false, false);
        assertThat(Main.run(terminal, arguments)).isZero();
        return out.toString(UTF_8);
    }
}
