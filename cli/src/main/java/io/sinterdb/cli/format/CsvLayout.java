package io.sinterdb.cli.format;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.format.CsvRecords.Cells;
import io.sinterdb.cli.format.CsvRecords.Dialect;
import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A CSV file's dialect and header, told from its first rows. The header is a row that names the key's column, and the
 * delimiter is the one that finds such a row soonest, with the most cells.
 *
 * @param linesAbove the lines to skip before the header
 * @param width the cells that every row has, which exceeds the header's where only data rows end in a delimiter
 */
record CsvLayout(Dialect dialect, long linesAbove, int width) {
    private static final String DELIMITERS = ",;\t|";
    private static final Pattern EXCEL_HINT = Pattern.compile("(?i)\"?sep=(.)\"?[,;\t]*\\R");
    private static final int SAMPLE_ROWS = 100;

    /** The file's start as one delimiter cuts it, and the index of the header among those rows. */
    private record Reading(char delimiter, List<Cells> rows, int at) {
        static final Comparator<Reading> LIKELIEST_FIRST = Comparator.comparing(
                        (Reading reading) -> reading.cells() == 1)
                .thenComparingLong(reading -> reading.header().line())
                .thenComparingInt(reading -> -reading.cells());

        Cells header() {
            return rows.get(at);
        }

        int cells() {
            return header().all().size();
        }

        int narrowestBelow() {
            return rows.stream()
                    .skip(at + 1L)
                    .mapToInt(row -> row.all().size())
                    .min()
                    .orElse(0);
        }

        /** Whether full rows run straight into the header, which may then be a data row. A title may hold one comma. */
        boolean followsData() {
            int cellsAbove = 0;
            for (int i = at - 1;
                    i >= 0
                            && rows.get(i).line() + 1 == rows.get(i + 1).line()
                            && rows.get(i).filled() >= header().filled();
                    i--) {
                cellsAbove += rows.get(i).filled();
            }
            return cellsAbove > 2;
        }
    }

    static CsvLayout of(TextFile file, ImportOptions options) throws IOException {
        String delimiters = possibleDelimiters(file, options);
        List<Reading> all = new ArrayList<>();
        List<Reading> found = new ArrayList<>();
        for (int i = 0; i < delimiters.length(); i++) {
            char delimiter = delimiters.charAt(i);
            List<Cells> rows = sample(file, new Dialect(delimiter, !options.noQuotes, true));
            int candidates = Math.min(rows.size(), options.skip == null && options.columns == null ? SAMPLE_ROWS : 1);
            List<Reading> readings = IntStream.range(0, candidates)
                    .mapToObj(at -> new Reading(delimiter, rows, at))
                    .toList();
            all.addAll(readings);
            findHeader(readings, options).ifPresent(found::add);
        }
        if (all.isEmpty()) {
            // Not one row could be cut. Reading the file itself tells why.
            return new CsvLayout(new Dialect(delimiters.charAt(0), !options.noQuotes, false), 0, 0);
        }
        if (found.isEmpty()) {
            throw noHeader(file, options, Collections.max(all, Comparator.comparingInt(Reading::cells)));
        }
        Reading best = choose(file, found);
        return new CsvLayout(dialect(file, options, best), best.header().line() - 1, best.narrowestBelow());
    }

    private static String possibleDelimiters(TextFile file, ImportOptions options) throws IOException {
        Matcher hint = EXCEL_HINT.matcher(file.preview());
        boolean hinted = hint.lookingAt();
        if (hinted) {
            file.nextLine(Row.MAX_CHARS);
        }
        return options.delimiter != null ? delimiter(options.delimiter) : hinted ? hint.group(1) : DELIMITERS;
    }

    private static Optional<Reading> findHeader(List<Reading> readings, ImportOptions options) {
        List<Reading> naming = readings.stream()
                .filter(reading -> options.columns != null || missingColumn(reading.header(), options) == null)
                .toList();
        // A title may mention the key's column too. It is narrower than the row below it, which the header is not.
        for (int i = 0; i < naming.size(); i++) {
            Reading reading = naming.get(i);
            int filled = reading.header().filled();
            boolean fits = reading.at() + 1 < reading.rows().size()
                    && reading.rows().get(reading.at() + 1).filled() <= filled;
            if (fits && (i == 0 || filled > naming.get(0).header().filled())) {
                return Optional.of(reading);
            }
        }
        return naming.stream().findFirst();
    }

    private static Reading choose(TextFile file, List<Reading> found) throws TextException {
        List<Reading> ranked = found.stream().sorted(Reading.LIKELIEST_FIRST).toList();
        Reading best = ranked.get(0);
        if (best.cells() > 1 && ranked.size() > 1 && Reading.LIKELIEST_FIRST.compare(best, ranked.get(1)) == 0) {
            throw new TextException(
                    file.name(),
                    "the cells may be separated by " + Show.quoted("" + best.delimiter()) + " or by "
                            + Show.quoted("" + ranked.get(1).delimiter()) + "; say which with --delimiter");
        }
        if (best.followsData()) {
            long line = file.line() + best.header().line() - 1;
            throw new TextException(
                    file.name(),
                    line,
                    "this row names the key's column, but those above it look like data; check --key, or pass --skip "
                            + (line - 1) + " if this is the header");
        }
        return best;
    }

    private static @Nullable String missingColumn(Cells header, ImportOptions options) {
        String key = Objects.requireNonNullElse(options.key, Fields.KEY);
        String value = options.value != null ? options.value : options.key == null ? Fields.VALUE : key;
        List<String> names = header.all();
        return Names.matching(names, key).isEmpty()
                ? key
                : Names.matching(names, value).isEmpty() ? value : null;
    }

    /** Spaces belong to the delimiter if the header has one after each. */
    private static Dialect dialect(TextFile file, ImportOptions options, Reading reading) throws IOException {
        Dialect plain = new Dialect(reading.delimiter(), !options.noQuotes, false);
        List<String> later = sample(file, plain).stream()
                .filter(row -> row.line() == reading.header().line())
                .flatMap(row -> row.all().stream().skip(1))
                .filter(name -> !name.isEmpty())
                .toList();
        boolean spaced = !later.isEmpty() && later.stream().allMatch(name -> name.startsWith(" "));
        return new Dialect(reading.delimiter(), plain.quotes(), options.trim || (spaced && options.columns == null));
    }

    private static List<Cells> sample(TextFile file, Dialect dialect) throws IOException {
        List<Cells> rows = new ArrayList<>();
        try (TextFile start = TextFile.of(file.name(), file.preview())) {
            CsvRecords records = new CsvRecords(start, dialect);
            for (int tries = 0; tries < SAMPLE_ROWS && start.peek() >= 0; tries++) {
                try {
                    Optional.ofNullable(records.next()).ifPresent(rows::add);
                } catch (TextException e) {
                    // A title need not be CSV, and the sample may end inside a cell.
                    start.nextLine(Row.MAX_CHARS);
                }
            }
        }
        return rows;
    }

    private static TextException noHeader(TextFile file, ImportOptions options, Reading likely) throws IOException {
        long line = file.line() + likely.header().line() - 1;
        // The sample ends where text cannot be decoded. If that hid the header, reading on reports it.
        for (int i = 0; i < SAMPLE_ROWS; i++) {
            file.nextLine(Row.MAX_CHARS);
        }
        String problem = options.key == null && options.value == null
                ? "name the key's column with --key"
                : "no column is named " + Show.quoted(String.valueOf(missingColumn(likely.header(), options)));
        String remedy = likely.cells() == 1
                ? "pass --delimiter or --format if that is wrong"
                : "pass --columns if that is no header";
        return new TextException(
                file.name(),
                problem + "; line " + line + " has "
                        + Names.list(likely.header().all()) + " (" + remedy + ")");
    }

    private static String delimiter(String given) {
        String delimiter = given.equalsIgnoreCase("tab") || given.equals("\\t") ? "\t" : given;
        if (delimiter.length() != 1 || "\"\r\n".contains(delimiter)) {
            throw CommandException.badInput(
                    "--delimiter takes one character, such as ';', or tab; it cannot be " + Show.quoted(given));
        }
        return delimiter;
    }
}
