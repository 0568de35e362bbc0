package io.sinterdb.cli.format;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.format.CsvRecords.Cells;
import io.sinterdb.cli.format.CsvRecords.Dialect;
import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A CSV file's dialect and header, told from its first rows. The header is a row that names the key's column, and the
 * delimiter is the one that cuts that row into the most cells.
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
        Cells header() {
            return rows.get(at);
        }
    }

    static CsvLayout of(TextFile file, ImportOptions options) throws IOException {
        Matcher hint = EXCEL_HINT.matcher(file.preview());
        String delimiters = DELIMITERS;
        if (hint.lookingAt()) {
            delimiters = hint.group(1);
            file.nextLine(Row.MAX_CHARS);
        }
        if (options.delimiter != null) {
            delimiters = delimiter(options.delimiter);
        }
        List<Reading> readings = new ArrayList<>();
        List<Reading> headless = new ArrayList<>();
        for (int i = 0; i < delimiters.length(); i++) {
            char delimiter = delimiters.charAt(i);
            List<Cells> rows = sample(file, new Dialect(delimiter, !options.noQuotes, true));
            findHeader(rows, options).ifPresent(at -> readings.add(new Reading(delimiter, rows, at)));
            for (int at = 0; at < Math.min(rows.size(), options.skip == null ? SAMPLE_ROWS : 1); at++) {
                headless.add(new Reading(delimiter, rows, at));
            }
        }
        if (readings.isEmpty()) {
            if (headless.isEmpty()) {
                // Not one row could be cut. Reading the file itself tells why.
                return new CsvLayout(new Dialect(delimiters.charAt(0), !options.noQuotes, false), 0, 0);
            }
            throw noHeader(file, options, widest(headless));
        }
        Reading best = widest(readings);
        for (Reading other : readings) {
            int cells = other.header().all().size();
            if (other.delimiter() != best.delimiter()
                    && cells > 1
                    && cells == best.header().all().size()) {
                throw new TextException(
                        file.name(),
                        "the cells may be separated by " + Show.quoted("" + best.delimiter()) + " or by "
                                + Show.quoted("" + other.delimiter()) + "; say which with --delimiter");
            }
        }
        int width = best.rows().stream()
                .skip(best.at() + 1L)
                .mapToInt(row -> row.all().size())
                .min()
                .orElse(0);
        return new CsvLayout(dialect(file, options, best), best.header().line() - 1, width);
    }

    private static Optional<Integer> findHeader(List<Cells> rows, ImportOptions options) {
        if (options.columns != null) {
            return rows.isEmpty() ? Optional.empty() : Optional.of(0);
        }
        List<Integer> candidates = new ArrayList<>();
        for (int at = 0; at < Math.min(rows.size(), options.skip == null ? SAMPLE_ROWS : 1); at++) {
            if (missingColumn(rows.get(at), options) == null) {
                candidates.add(at);
            }
        }
        // A title may mention the key's column too. It is narrower than the row below it, which the header is not.
        return candidates.stream()
                .filter(at -> at + 1 < rows.size()
                        && rows.get(at + 1).filled() <= rows.get(at).filled())
                .filter(at -> at.equals(candidates.get(0))
                        || rows.get(at).filled() > rows.get(candidates.get(0)).filled())
                .findFirst()
                .or(() -> candidates.stream().findFirst());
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

    private static Reading widest(List<Reading> readings) {
        return readings.stream()
                .max(Comparator.comparingInt(reading -> reading.header().all().size()))
                .orElseThrow();
    }

    private static TextException noHeader(TextFile file, ImportOptions options, Reading likely) {
        String missing = Show.quoted(String.valueOf(missingColumn(likely.header(), options)));
        String problem = options.key == null && options.value == null
                ? "name the key's column with --key"
                : "no column is named " + missing;
        String remedy = likely.header().all().size() == 1
                ? "pass --delimiter or --format if that is wrong"
                : "pass --columns if that is no header";
        return new TextException(
                file.name(),
                problem + "; line " + (file.line() + likely.header().line() - 1) + " has "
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
