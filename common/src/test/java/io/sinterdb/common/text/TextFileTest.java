package io.sinterdb.common.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.primitives.Bytes;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextFileTest {
    private static final List<String> LINES = List.of("name", "Zoë „Gruß“ – 5 €", "", "São João", "café");
    private static final String TEXT = String.join("\n", LINES);
    private static final String ASCII_FILLER = "plain line\n".repeat(20_000);

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void followsAByteOrderMarkOverTheEncodingGiven(String encoding) throws IOException {
        byte[] bytes = ("\ufeff" + TEXT).getBytes(Charset.forName(encoding));
        assertThat(lines(bytes)).isEqualTo(LINES);
        assertThat(lines(new ByteArrayInputStream(bytes), Encodings.WINDOWS_1252))
                .isEqualTo(LINES);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "windows-1252"})
    void tellsAnUnmarkedEncodingHoweverLateItShows(String encoding) throws IOException {
        Charset charset = Charset.forName(encoding);
        assertThat(lines(TEXT.getBytes(charset))).isEqualTo(LINES);
        assertThat(lines("a\ncafé".getBytes(charset))).containsExactly("a", "café");
        assertThat(lines((ASCII_FILLER + TEXT).getBytes(charset)))
                .hasSize(20_005)
                .endsWith("São João", "café");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "windows-1252"})
    void losesNothingWhereCharactersAndLineEndsStraddleBuffers(String encoding) throws IOException {
        for (int shift = 0; shift < 6; shift++) {
            List<String> lines =
                    lines(("x".repeat(shift) + "\r\n" + "aé\r\n".repeat(40_000)).getBytes(Charset.forName(encoding)));
            assertThat(lines).hasSize(40_001);
            assertThat(lines.stream().skip(1).distinct()).containsExactly("aé");
        }
    }

    @Test
    void takesEveryKindOfLineEnd() throws IOException {
        assertThat(lines("a\r\nb\rc\n\r\nd\r".getBytes(UTF_8))).containsExactly("a", "b", "c", "", "d");
        assertThat(lines(new byte[0])).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "windows-1251,Привет мир",
        "GBK,你好世界",
        "Shift_JIS,こんにちは",
        "EUC-KR,안녕하세요",
        "x-MacRoman,Zürich café",
        "windows-1250,Wałęsa"
    })
    void refusesOtherCodePagesUntilTheyAreNamed(String encoding, String text) throws IOException {
        Charset charset = Charset.forName(encoding);
        byte[] bytes = ("name\n" + text + "\n").getBytes(charset);
        assertThatThrownBy(() -> lines(bytes))
                .hasMessageStartingWith("f, line 2: the text is not")
                .hasMessageEndingWith("remedy");
        assertThat(lines(new ByteArrayInputStream(bytes), charset)).containsExactly("name", text);
    }

    @Test
    void refusesAMixOfEncodingsInEitherOrder() {
        byte[] utf8 = "café\n".getBytes(UTF_8);
        byte[] western = "café\n".getBytes(Encodings.WINDOWS_1252);
        byte[] filler = ASCII_FILLER.getBytes(UTF_8);
        assertThatThrownBy(() -> lines(Bytes.concat(utf8, western))).hasMessageContainingAll("line 2", "same encoding");
        assertThatThrownBy(() -> lines(Bytes.concat(western, utf8))).hasMessageContaining("line 1");
        assertThatThrownBy(() -> lines(Bytes.concat(utf8, filler, western))).hasMessageContaining("line 20002");
        assertThatThrownBy(() -> lines(Bytes.concat(western, filler, utf8))).hasMessageContaining("line 20002");
    }

    @Test
    void readsEveryGzipMemberOfAStreamThatPausesBetweenThem() throws IOException {
        InputStream paused =
                new SequenceInputStream(new ByteArrayInputStream(gzip("a\n")), new ByteArrayInputStream(gzip("é\n")));
        assertThat(lines(paused, null)).containsExactly("a", "é");
    }

    @Test
    void refusesGzipThatIsCutShort() throws IOException {
        byte[] whole = gzip(TEXT);
        assertThatThrownBy(() -> lines(Arrays.copyOf(whole, whole.length - 3))).hasMessageContaining("cut short");
    }

    @Test
    void namesWhatIsNoTextFile(@TempDir Path dir) throws IOException {
        Path workbook = Files.writeString(dir.resolve("book.xlsx"), "PK\3\4rest");
        Path huge = Files.writeString(dir.resolve("huge"), "x".repeat(5 << 20));
        assertThatThrownBy(() -> TextFile.readLines(workbook)).hasMessageContaining("save it as CSV");
        assertThatThrownBy(() -> TextFile.readLines(huge)).hasMessageContaining("line 1: the line is over");
        assertThatThrownBy(() -> TextFile.readLines(dir)).hasMessageContaining("is a directory");
        assertThatThrownBy(() -> TextFile.readLines(dir.resolve("absent"))).hasMessageContaining("no such file");
    }

    private static List<String> lines(byte[] bytes) throws IOException {
        return lines(new ByteArrayInputStream(bytes), null);
    }

    private static List<String> lines(InputStream in, Charset encoding) throws IOException {
        List<String> lines = new ArrayList<>();
        try (TextFile file = new TextFile("f", in, encoding, "remedy")) {
            for (String line = file.nextLine(100); line != null; line = file.nextLine(100)) {
                lines.add(line);
            }
        }
        return lines;
    }

    private static byte[] gzip(String text) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(bytes)) {
            out.write(text.getBytes(UTF_8));
        }
        return bytes.toByteArray();
    }
}
