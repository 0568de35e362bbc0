package io.sinterdb.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import com.google.common.primitives.Bytes;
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
    private static final int MAX_CHARACTER_BYTES = 4;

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

    /** Writes a cell, and returns whether it could be written as text. It makes no copy of text, which may be large. */
    private boolean putCell(byte[] bytes) throws IOException {
        boolean text = isText(bytes);
        byte[] cell = text ? bytes : Base64.getEncoder().encode(bytes);
        int edge = Math.min(cell.length, MAX_CHARACTER_BYTES);
        String first = new String(cell, 0, edge, UTF_8);
        String ends = first + new String(cell, cell.length - edge, edge, UTF_8);
        if (!spreadsheet && !hasSyntax(cell) && TextFile.strip(ends).equals(ends)) {
            out.write(cell);
            return text;
        }
        put(spreadsheet && Formulas.needsApostrophe(first) ? "\"'" : "\"");
        int start = 0;
        for (int i = 0; i < cell.length; i++) {
            if (cell[i] == '"') {
                // The quote ends this part and starts the next, and so is doubled.
                out.write(cell, start, i + 1 - start);
                start = i;
            }
        }
        out.write(cell, start, cell.length - start);
        out.write('"');
        return text;
    }

    /** A NUL is valid UTF-8, but many readers of CSV stop at one. */
    private boolean isText(byte[] bytes) {
        if (!Utf8.isWellFormed(bytes) || Bytes.contains(bytes, (byte) 0)) {
            return false;
        }
        return !screen || new String(bytes, UTF_8).chars().noneMatch(c -> Show.isControl(c) && c != '\n' && c != '\t');
    }

    private static boolean hasSyntax(byte[] cell) {
        for (byte b : cell) {
            if (b == ',' || b == '"' || b == '\r' || b == '\n') {
                return true;
            }
        }
        return false;
    }

    private void endRow() throws IOException {
        put(spreadsheet ? "\r\n" : "\n");
    }

    private void put(String text) throws IOException {
        out.write(text.getBytes(UTF_8));
    }
}
