package io.sinterdb.cli.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.testing.Seeds;
import java.util.Random;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class ShowTest {
    @Test
    void anyKeyAsShownCanBeTypedBack() {
        Escapes escapes = CommandLine.populateCommand(new Escapes(), "--escapes");
        Random random = new Random(Seeds.next());
        for (int i = 0; i < 5000; i++) {
            byte[] key = new byte[random.nextInt(12)];
            random.nextBytes(key);
            String shown = Show.bytes(key);
            assertThat(shown.codePoints()).noneMatch(Show::isControl);
            assertThat(escapes.bytes(shown)).as(shown).isEqualTo(key);
        }
    }

    @Test
    void textStaysReadable() {
        assertThat(Show.bytes("é😀 \\x41\n".getBytes(UTF_8))).isEqualTo("é😀 \\\\x41\\x0a");
        assertThat(Show.lines("a\\$1\n\t\033".getBytes(UTF_8))).isEqualTo("a\\$1\n\t\\x1b");
    }
}
