package io.sinterdb.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import com.google.common.base.Utf8;
import io.sinterdb.cli.command.Show;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The columns {@code key} and {@code value}. A stream cannot know in advance whether any row needs more, so a row with
 * bytes that are not text holds them in Base64, and says so in a third cell: {@code k,/wA=,value_base64}.
 */
final class CsvPairWriter implements PairWriter {
    private static final CharMatcher NEEDS_QUOTES = CharMatcher.anyOf(",\"\r\n").precomputed();

    private final OutputStream out;
    private final boolean spreadsheet;
    private final boolean screen;

    CsvPairWriter(OutputStream out, boolean keysOnly, boolean spreadsheet, boolean screen) throws IOException {
        this.out = out;
        this.spreadsheet = spreadsheet;
        this.screen = screen;
        // Without the mark, Excel takes UTF-8 for a code page.
        put((spreadsheet ? "\ufeff" : "") + Fields.KEY + (keysOnly ? "" : "," + Fields.VALUE));
        endRow();
    }

    @Override
    public void write(byte[] key, byte @Nullable [] value) throws IOException {
        List<String> encoded = new ArrayList<>();
        if (!putCell(key)) {
            encoded.add(Fields.KEY_BASE64);
        }
        if (value != null) {
            out.write(',');
            if (!putCell(value)) {
                encoded.add(Fields.VALUE_BASE64);
            }
        }
        if (!encoded.isEmpty()) {
            put("," + String.join(" ", encoded));
        }
        endRow();
    }

    /** Writes a cell, and returns whether it could be written as text. */
    private boolean putCell(byte[] bytes) throws IOException {
        String text = asText(bytes);
        String cell = text != null ? text : Base64.getEncoder().encodeToString(bytes);
        if (spreadsheet
                || NEEDS_QUOTES.matchesAnyOf(cell)
                || TextFile.strip(cell).length() < cell.length()) {
            out.write('"');
            put((spreadsheet ? Formulas.defuse(cell) : cell).replace("\"", "\"\""));
            out.write('"');
        } else {
            put(cell);
        }
        return text != null;
    }

    /** A NUL is valid UTF-8, but many readers of CSV stop at one. */
    private @Nullable String asText(byte[] bytes) {
        if (!Utf8.isWellFormed(bytes)) {
            return null;
        }
        String text = new String(bytes, UTF_8);
        boolean unsafe =
                screen ? text.chars().anyMatch(c -> Show.isControl(c) && c != '\n' && c != '\t') : text.indexOf(0) >= 0;
        return unsafe ? null : text;
    }

    private void endRow() throws IOException {
        put(spreadsheet ? "\r\n" : "\n");
    }

    private void put(String text) throws IOException {
        out.write(text.getBytes(UTF_8));
    }
}
