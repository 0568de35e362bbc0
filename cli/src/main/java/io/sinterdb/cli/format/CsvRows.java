package io.sinterdb.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.format.CsvRecords.Cells;
import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Makes pairs of a CSV file's rows. A cell's text is stored as it stands, and anything doubtful is remarked on. */
final class CsvRows implements RowReader {
    private static final int WHOLE_ROW = -1;
    private static final Pattern TOTAL = Pattern.compile("(?i)\\s*(?:grand |sub)?(?:totals?|sum):?\\s*");
    private static final Set<String> BASE64_MARKS =
            Set.of(Fields.KEY_BASE64, Fields.VALUE_BASE64, Fields.KEY_BASE64 + " " + Fields.VALUE_BASE64);

    private final String file;
    private final ImportOptions options;
    private final Remarks remarks;
    private final CsvRecords records;
    /** Up to the last column that has a name. */
    private final List<String> names;

    private final int width;
    private final int keyColumn;
    private final int valueColumn;
    /** Whether the header is that of an export, in which a third cell marks a row that is in Base64. */
    private final boolean exported;

    private @Nullable Cells previous;

    CsvRows(TextFile text, ImportOptions options, Remarks remarks) throws IOException {
        this.file = text.name();
        this.options = options;
        this.remarks = remarks;
        CsvLayout layout = CsvLayout.of(text, options);
        skipTitle(text, layout.linesAbove());
        records = new CsvRecords(text, layout.dialect());
        Cells header = options.columns != null ? new Cells(0, options.columns, false) : records.next();
        if (header == null) {
            throw new TextException(file, "no header follows the lines that were skipped; check --skip");
        }
        names = header.all().stream()
                .limit(header.filled())
                .map(TextFile::strip)
                .toList();
        width = Math.max(header.all().size(), layout.width());
        exported = names.stream().map(Names::fold).toList().equals(List.of(Fields.KEY, Fields.VALUE));
        keyColumn = column(Objects.requireNonNullElse(options.key, Fields.KEY));
        valueColumn =
                options.value != null ? column(options.value) : options.key == null ? column(Fields.VALUE) : WHOLE_ROW;
        if (valueColumn == WHOLE_ROW) {
            Set<String> seen = new HashSet<>();
            for (String name : names) {
                if (!name.isEmpty() && !seen.add(name)) {
                    throw ambiguous(name);
                }
            }
        } else if (options.key == null && options.value == null && !exported) {
            remarks.add("only the columns 'key' and 'value' were stored; --key key stores whole rows");
        }
    }

    @Override
    public @Nullable Row next() throws IOException {
        Cells row = records.next();
        if (row == null) {
            if (previous != null
                    && !exported
                    && TOTAL.matcher(previous.all().get(0)).matches()) {
                remarks.add(previous.line(), "the last row looks like a row of totals, and was stored like the others");
            }
            previous = null;
            return null;
        }
        previous = row;
        String mark =
                exported && row.filled() == 3 && BASE64_MARKS.contains(row.all().get(2))
                        ? row.all().get(2)
                        : "";
        List<String> cells = mark.isEmpty() ? fit(row) : row.all();
        if (!exported && cells.equals(names)) {
            remarks.add(row.line(), "the row repeats the header, and was stored like the others");
        }
        byte[] key = bytes(row.line(), cells, keyColumn, mark);
        byte[] value = valueColumn == WHOLE_ROW
                ? object(row.line(), cells, mark)
                : bytes(row.line(), cells, valueColumn, mark);
        return Row.checked(file, row.line(), key, value);
    }

    private void skipTitle(TextFile text, long lines) throws IOException {
        boolean anyText = false;
        for (long i = 0; i < lines; i++) {
            anyText |= String.valueOf(text.nextLine(Row.MAX_CHARS)).chars().anyMatch(Character::isLetterOrDigit);
        }
        if (anyText) {
            remarks.add("line " + text.line() + " was taken as the header, and the text above it was skipped");
        }
    }

    /** Returns one cell for each name. A row of another length has probably lost or gained a delimiter. */
    private List<String> fit(Cells row) throws TextException {
        int count = row.all().size();
        boolean tooFew = count < names.size() && !options.pad;
        if (tooFew || count > width || row.filled() > names.size()) {
            throw new TextException(
                    file,
                    row.line(),
                    "the row has " + Show.count(count, "cell") + " but the header names " + names.size() + "; "
                            + (tooFew
                                    ? "correct the row, or pass --pad to fill it with empty cells"
                                    : "quote any cell that holds the delimiter, or name every column"));
        }
        List<String> cells = new ArrayList<>(row.all().subList(0, Math.min(count, names.size())));
        while (cells.size() < names.size()) {
            cells.add("");
        }
        return cells;
    }

    private byte[] bytes(long line, List<String> cells, int column, String mark) throws TextException {
        String text = text(line, cells.get(column));
        boolean encoded = mark.contains(column == 0 ? Fields.KEY_BASE64 : Fields.VALUE_BASE64);
        return encoded ? Row.base64(file, line, text) : text.getBytes(UTF_8);
    }

    private byte[] object(long line, List<String> cells, String mark) throws TextException {
        if (!mark.isEmpty()) {
            throw new TextException(file, line, "the row holds bytes that JSON cannot; leave out --key");
        }
        JsonObject object = new JsonObject();
        for (int column = 0; column < names.size(); column++) {
            String name = names.get(column);
            String text = column == keyColumn ? plain(cells.get(column)) : text(line, cells.get(column));
            if (!name.isEmpty() || !text.isEmpty()) {
                object.addString(name.isEmpty() ? "column " + (column + 1) : name, text);
            }
        }
        return object.finish().getBytes(UTF_8);
    }

    private String text(long line, String cell) {
        if (exported && !options.spreadsheet && Formulas.isDefused(cell)) {
            remarks.add(line, "a leading apostrophe was kept; if 'export --spreadsheet' added it, pass --spreadsheet");
        }
        if (!exported && !options.trim && TextFile.strip(cell).length() < cell.length()) {
            remarks.add(line, "the blanks around a cell were kept; --trim strips them");
        }
        return plain(cell);
    }

    private String plain(String cell) {
        String text = options.trim ? TextFile.strip(cell) : cell;
        return options.spreadsheet && Formulas.isDefused(text) ? text.substring(1) : text;
    }

    private int column(String wanted) throws TextException {
        List<String> found = Names.matching(names, wanted);
        if (found.isEmpty()) {
            throw new TextException(
                    file, "no column is named " + Show.quoted(wanted) + "; choose from " + Names.list(names));
        }
        if (found.size() > 1) {
            throw ambiguous(wanted);
        }
        return names.indexOf(found.get(0));
    }

    private TextException ambiguous(String name) {
        return new TextException(
                file,
                "more than one column is named " + Show.quoted(name)
                        + "; rename them with --skip 1 --columns NAME,NAME,...");
    }
}
