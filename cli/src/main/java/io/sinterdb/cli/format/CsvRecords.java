package io.sinterdb.cli.format;

import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Cuts text into cells, as RFC 4180 does. It differs from the usual libraries in bounding a record's size, so that a
 * quote left open does not pull the rest of a file into memory.
 */
final class CsvRecords {
    private static final int MAX_CELLS = 1 << 16;

    /**
     * How cells are written.
     *
     * @param spaced whether spaces after a delimiter belong to the delimiter
     */
    record Dialect(char delimiter, boolean quotes, boolean spaced) {}

    /** The cells of one row, and the line on which it starts. */
    record Cells(long line, List<String> all, boolean anyQuotedText) {
        /** Returns the number of cells up to the last that is not blank. */
        int filled() {
            int count = all.size();
            while (count > 0 && TextFile.strip(all.get(count - 1)).isEmpty()) {
                count--;
            }
            return count;
        }
    }

    private final TextFile text;
    private final Dialect dialect;
    private long startLine;
    private int room;

    CsvRecords(TextFile text, Dialect dialect) {
        this.text = text;
        this.dialect = dialect;
    }

    /** Returns the next row that is not empty, or null after the last. */
    @Nullable
    Cells next() throws IOException {
        while (text.peek() >= 0) {
            Cells cells = read();
            if (cells.anyQuotedText() || cells.filled() > 0) {
                return cells;
            }
        }
        return null;
    }

    private Cells read() throws IOException {
        startLine = text.line();
        room = Row.MAX_CHARS;
        List<String> cells = new ArrayList<>();
        boolean anyQuotedText = false;
        while (true) {
            StringBuilder cell = new StringBuilder();
            if (dialect.quotes() && text.peek() == '"') {
                readQuoted(cell);
                anyQuotedText |= !cell.isEmpty();
            } else {
                text.readUntil(dialect.delimiter(), cell, room);
            }
            room -= cell.length();
            if (room < 0 || cells.size() == MAX_CELLS) {
                throw refusal("the row is larger than any value can be; check the file's format");
            }
            cells.add(cell.toString());
            if (text.peek() != dialect.delimiter()) {
                text.skipLineEnd();
                return new Cells(startLine, cells, anyQuotedText);
            }
            text.skip();
            if (dialect.spaced()) {
                skipSpaces();
            }
        }
    }

    private void readQuoted(StringBuilder cell) throws IOException {
        text.skip();
        while (true) {
            text.readUntil('"', cell, room);
            if (text.peek() < 0 || cell.length() > room) {
                throw refusal("a quoted cell is not closed; add the closing quote, or pass --no-quotes");
            }
            if (text.peek() != '"') {
                cell.append(text.skipLineEnd());
                continue;
            }
            text.skip();
            if (text.peek() != '"') {
                break;
            }
            text.skip();
            cell.append('"');
        }
        skipSpaces();
        int next = text.peek();
        if (next >= 0 && next != dialect.delimiter() && next != '\n' && next != '\r') {
            String where = text.line() == startLine ? "" : ", on line " + text.line();
            throw refusal("text follows the quote that closes a cell" + where
                    + "; close the cell and double the quotes inside it, or pass --no-quotes");
        }
    }

    private void skipSpaces() throws IOException {
        while (text.peek() == ' ' && dialect.delimiter() != ' ') {
            text.skip();
        }
    }

    private TextException refusal(String problem) {
        return new TextException(text.name(), startLine, problem);
    }
}
