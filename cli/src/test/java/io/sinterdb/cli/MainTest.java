package io.sinterdb.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.cli.command.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class MainTest {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final ByteArrayOutputStream err = new ByteArrayOutputStream();

    static Stream<String> commands() {
        return Parser.of(terminal(OutputStream.nullOutputStream(), OutputStream.nullOutputStream()), Commands.all())
                .getSubcommands()
                .entrySet()
                .stream()
                .flatMap(command -> Stream.concat(Stream.of(""), command.getValue().getSubcommands().keySet().stream())
                        .map(inner -> (command.getKey() + " " + inner).strip()));
    }

    @ParameterizedTest
    @MethodSource("commands")
    void everyCommandHasHelpWithAnExample(String command) {
        assertThat(run(out, command + " --help")).isZero();
        assertThat(out.toString(UTF_8)).startsWith("Usage: sinter " + command).contains("Examples:");
        assertThat(err.size()).isZero();
    }

    @Test
    void theManualAndTheCompletionScriptNameEveryCommand() throws IOException {
        assertThat(run(out, "completion")).isZero();
        assertThat(Files.readString(Path.of("../docs/commands.md")))
                .contains(Commands.all().stream()
                        .map(command -> "sinter " + command.name())
                        .toList());
        assertThat(out.toString(UTF_8))
                .contains("_picocli_sinter_table_create", "_picocli_sinter_regionserver", "--if-absent");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            exprot t             | unknown command 'exprot' (did you mean export?); see 'sinter --help'
            table                | name one of create, list, describe, alter, drop
            table crate t        | did you mean create?
            scan t --revers      | unknown option '--revers' (did you mean --reverse?); see 'sinter scan --help'
            scan t --limit ten   | 'ten' is not a whole number
            scan t --format xml  | 'xml' is not one of text, jsonl, csv
            put t k two words    | unexpected argument 'words' (quote text that holds spaces)
            put t k -hello       | put -- before
            advise --size big    | --size takes a size
            advise --load zipf   | not one of uniform, skewed, key-ordered, time-series
            put t                | missing required parameter: 'KEY'
            get t caf\ufffd      | LC_ALL=C.UTF-8
            --cluster            | unknown option
            """)
    void badUsageGetsOneLine(String line, String message) {
        assertThat(run(out, line)).isEqualTo(2);
        assertThat(err.toString(UTF_8)).startsWith("sinter: ").contains(message).hasLineCount(1);
        assertThat(out.size()).isZero();
    }

    @Test
    void adviceNeedsNoClusterAndFollowsTheWorkload() {
        assertThat(run(out, "advise --size 1GiB --writes 1 --gets 0 --scans 1000"))
                .isZero();
        assertThat(out.toString(UTF_8)).containsSubsequence("\nleveled ", "\nsize-tiered ");
        out.reset();
        assertThat(run(out, "advise --size 1GiB --writes 1000 --gets 0 --max-space 100"))
                .isZero();
        assertThat(out.toString(UTF_8)).containsSubsequence("\nsize-tiered ", "\nleveled ");
    }

    @Test
    void aClosedPipeEndsQuietlyButAFullDiskFails() {
        assertThat(run(failing("Broken pipe"), "completion")).isZero();
        assertThat(err.size()).isZero();
        assertThat(run(failing("No space left on device"), "completion")).isEqualTo(3);
        assertThat(err.toString(UTF_8)).contains("No space left").hasLineCount(1);
    }

    private int run(OutputStream results, String line) {
        return Main.run(terminal(results, err), line.split(" "));
    }

    /** Its cluster has no valid address, so that no case can reach one. */
    private static Terminal terminal(OutputStream out, OutputStream err) {
        return new Terminal(
                InputStream.nullInputStream(), out, err, Map.of("SINTER_CLUSTER", "no address"), false, false);
    }

    private static OutputStream failing(String cause) {
        return new OutputStream() {
            @Override
            public void write(int b) throws IOException {
                throw new IOException(cause);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                write(0);
            }
        };
    }
}
