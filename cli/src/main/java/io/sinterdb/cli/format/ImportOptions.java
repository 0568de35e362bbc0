package io.sinterdb.cli.format;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What a user can say about a file to import. Whatever is left unsaid is told from the file. */
public final class ImportOptions {
    @Option(names = "--key", paramLabel = "COLUMN", description = "The column or field that holds the key.")
    @Nullable
    String key;

    @Option(
            names = "--value",
            paramLabel = "COLUMN",
            description =
                    "The column or field that holds the value. With only --key, the value is the whole row as JSON.")
    @Nullable
    String value;

    @Option(names = "--format", paramLabel = "jsonl|csv", description = "The file's format.")
    @Nullable
    Format format;

    @Option(names = "--delimiter", paramLabel = "CHAR", description = "What separates the cells, as ';' or tab.")
    @Nullable
    String delimiter;

    @Option(names = "--skip", paramLabel = "N", description = "Skip this many lines; the header is the next one.")
    @Nullable
    Integer skip;

    @Option(
            names = "--columns",
            paramLabel = "NAME",
            split = ",",
            description = "Names for the columns of a file with no header.")
    @Nullable
    List<String> columns;

    @Option(names = "--trim", description = "Strip the blanks around each cell.")
    boolean trim;

    @Option(names = "--pad", description = "Fill rows that are short with empty cells.")
    boolean pad;

    @Option(names = "--no-quotes", description = "Take quotation marks as ordinary text.")
    boolean noQuotes;

    @Option(names = "--spreadsheet", description = "Remove the apostrophes that 'export --spreadsheet' adds.")
    boolean spreadsheet;

    /** Starts to read a file's rows. */
    public RowReader read(TextFile file, Remarks remarks) throws IOException {
        if (skip != null && skip < 0) {
            throw CommandException.badInput("--skip takes a number of lines, which is 0 or more");
        }
        boolean startsBlank = file.preview().isBlank();
        while (startsBlank && Character.isWhitespace(file.peek())) {
            if (file.skipLineEnd().isEmpty()) {
                file.skip();
            }
        }
        if (file.peek() < 0) {
            remarks.add(file.name() + " is empty");
            return () -> null;
        }
        if (file.preview().stripLeading().startsWith("```")) {
            throw new TextException(file.name(), "the text is inside a Markdown code fence; remove the ``` lines");
        }
        while (skip != null && file.line() <= skip && file.peek() >= 0) {
            file.nextLine(Row.MAX_CHARS);
        }
        return (format == null ? Format.of(file) : format) == Format.JSONL
                ? new JsonRows(file, this, remarks)
                : new CsvRows(file, this, remarks);
    }
}
