package io.sinterdb.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;

/** What reading a file gave: its rows up to any error, the remarks, and the error or "". */
record Imported(List<Row> rows, List<String> remarks, String error) {
    static Imported from(String text, String... options) {
        return from(new ByteArrayInputStream(text.getBytes(UTF_8)), options);
    }

    static Imported from(InputStream in, String... options) {
        ImportOptions parsed = CommandLine.populateCommand(new ImportOptions(), options);
        List<Row> rows = new ArrayList<>();
        Remarks remarks = new Remarks();
        try (TextFile file = new TextFile("f", in, null, "remedy")) {
            RowReader reader = parsed.read(file, remarks);
            for (Row row = reader.next(); row != null; row = reader.next()) {
                rows.add(row);
            }
            return new Imported(rows, remarks.all(), "");
        } catch (TextException e) {
            return new Imported(rows, remarks.all(), e.getMessage());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Returns the rows as "key=value", followed by the error if there was one. */
    List<String> outcome() {
        List<String> outcome = new ArrayList<>();
        rows.forEach(row -> outcome.add(new String(row.key(), UTF_8) + "=" + new String(row.value(), UTF_8)));
        if (!error.isEmpty()) {
            outcome.add(error);
        }
        return outcome;
    }
}
