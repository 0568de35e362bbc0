package io.sinterdb.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.cli.command.Show;
import io.sinterdb.common.testing.Seeds;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExportTest {
    private static final List<String> AWKWARD = List.of(
            ",",
            ";",
            "\t",
            "|",
            "\"",
            "'",
            "\n",
            "\r",
            " ",
            "\u00a0",
            "\ufeff",
            "\\",
            "=",
            "-",
            "@",
            "{\"",
            "é",
            "😀",
            "\033",
            "\u009b",
            "\177",
            "\u202e",
            "key",
            "value",
            "value_base64",
            "sep=",
            "```",
            "007");

    private final Random random = new Random(Seeds.next());
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();

    @ParameterizedTest
    @ValueSource(strings = {"jsonl", "jsonl screen", "csv", "csv screen", "csv spreadsheet"})
    void importReadsWhatExportWrites(String form) throws IOException {
        for (int file = 0; file < 60; file++) {
            out.reset();
            PairWriter writer = writer(form, out);
            List<String> written = new ArrayList<>();
            for (int rows = random.nextInt(12); rows > 0; rows--) {
                byte[] key = anyBytes(1);
                byte[] value = anyBytes(0);
                writer.write(key, value);
                written.add(hex(key, value));
            }
            String[] options = form.contains("spreadsheet") ? new String[] {"--spreadsheet"} : new String[0];
            Imported imported = Imported.from(new ByteArrayInputStream(out.toByteArray()), options);
            assertThat(imported.error()).as(out.toString(UTF_8)).isEmpty();
            assertThat(imported.rows().stream()
                            .map(row -> hex(row.key(), row.value()))
                            .toList())
                    .as(out.toString(UTF_8))
                    .isEqualTo(written);
            if (form.contains("screen")) {
                assertThat(out.toString(UTF_8).chars().filter(Show::isControl)).isSubsetOf((int) '\n', (int) '\t');
            }
        }
    }

    @Test
    void anotherReaderOfCsvSeesTheSameText() throws IOException {
        List<List<String>> written = new ArrayList<>(List.of(List.of("key", "value")));
        PairWriter writer = writer("csv", out);
        for (int i = 0; i < 500; i++) {
            List<String> pair = List.of(anyText(1), anyText(0));
            writer.write(pair.get(0).getBytes(UTF_8), pair.get(1).getBytes(UTF_8));
            written.add(pair);
        }
        try (CSVParser parser = CSVParser.parse(out.toString(UTF_8), CSVFormat.RFC4180)) {
            assertThat(parser.stream().map(CSVRecord::toList).toList()).isEqualTo(written);
        }
    }

    @Test
    void writesTheDocumentedForms() throws IOException {
        assertThat(sample("jsonl")).isEqualTo("""
                {"key":"=1+1","value":"é\\"😀\\n"}
                {"key":"b","value_base64":"/wA="}
                """);
        assertThat(sample("csv")).isEqualTo("key,value\n=1+1,\"é\"\"😀\n\"\nb,/wA=,value_base64\n");
        assertThat(sample("csv spreadsheet"))
                .isEqualTo("\ufeffkey,value\r\n\"'=1+1\",\"é\"\"😀\n\"\r\n\"b\",\"/wA=\",value_base64\r\n");
    }

    private String sample(String form) throws IOException {
        out.reset();
        PairWriter writer = writer(form, out);
        writer.write("=1+1".getBytes(UTF_8), "é\"😀\n".getBytes(UTF_8));
        writer.write(new byte[] {'b'}, new byte[] {-1, 0});
        return out.toString(UTF_8);
    }

    private static PairWriter writer(String form, OutputStream out) throws IOException {
        return form.startsWith("jsonl")
                ? PairWriter.jsonLines(out, form.contains("screen"))
                : PairWriter.csv(out, false, form.contains("spreadsheet"), form.contains("screen"));
    }

    private byte[] anyBytes(int least) {
        if (random.nextInt(4) > 0) {
            return anyText(least).getBytes(UTF_8);
        }
        byte[] bytes = new byte[least + random.nextInt(6)];
        if (random.nextBoolean()) {
            random.nextBytes(bytes);
        }
        return bytes;
    }

    private String anyText(int least) {
        StringBuilder text = new StringBuilder();
        for (int parts = least + random.nextInt(4); parts > 0; parts--) {
            text.append(AWKWARD.get(random.nextInt(AWKWARD.size())));
        }
        return text.toString();
    }

    private static String hex(byte[] key, byte[] value) {
        return HexFormat.of().formatHex(key) + "=" + HexFormat.of().formatHex(value);
    }
}
