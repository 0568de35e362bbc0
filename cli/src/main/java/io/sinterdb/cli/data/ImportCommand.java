package io.sinterdb.cli.data;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.cli.command.TextInput;
import io.sinterdb.cli.format.ImportOptions;
import io.sinterdb.cli.format.Remarks;
import io.sinterdb.cli.format.Row;
import io.sinterdb.cli.format.RowReader;
import io.sinterdb.client.BulkWriter;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.SinterException;
import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = {
            "Store the rows of a CSV or JSON Lines file.",
            "Of two rows with one key, the later wins. A bad row stops the import; the rows before it are stored."
        },
        footer = {
            "  sinter import users users.jsonl.gz",
            "  sinter import vendors oui.csv --key Assignment",
            "  sinter import prices prices.csv --key sku --value price",
            "  sinter export users | sinter import users-copy -"
        })
public final class ImportCommand extends TableCommand {
    @Parameters(
            index = "1",
            paramLabel = "FILE",
            description = "The file, which may be gzipped, or - for standard input.")
    private String path = "";

    @Mixin
    private final ImportOptions options = new ImportOptions();

    @Mixin
    private final TextInput input = new TextInput();

    @Override
    protected void run(SinterClient client) throws IOException {
        Remarks remarks = new Remarks();
        try (TextFile file = input.open(terminal(), path)) {
            RowReader rows = options.read(file, remarks);
            BulkWriter writer = client.table(table()).bulkWriter();
            long size = path.equals("-") ? 0 : Files.size(Path.of(path));
            try (Progress progress = Progress.show(terminal(), () -> state(writer, file, size))) {
                copy(rows, writer);
            }
            if (writer.written() == 0) {
                // No write has shown that the table exists.
                client.admin().describeTable(table());
            }
            TextInput.noteGuess(terminal(), file);
            remarks.all().forEach(terminal()::note);
            say(Show.count(writer.written(), "row") + " stored in " + table());
        }
    }

    private static void copy(RowReader rows, BulkWriter writer) throws IOException {
        try {
            try {
                for (Row row = rows.next(); row != null; row = rows.next()) {
                    writer.put(row.key(), row.value());
                }
            } finally {
                // If this fails too, its failure counts: the rows before a bad one are then not all stored.
                writer.close();
            }
        } catch (TextException e) {
            throw CommandException.of(e).adding("; " + Show.count(writer.written(), "row") + " stored before it");
        } catch (SinterException e) {
            if (writer.written() == 0) {
                throw e;
            }
            throw CommandException.of(e)
                    .adding("; the first " + Show.count(writer.written(), "row")
                            + " stored for certain, and it is safe to import again");
        }
    }

    private static String state(BulkWriter writer, TextFile file, long size) {
        return (size > 0 ? Progress.bar(file.bytesRead(), size) + "  " : "") + Show.number(writer.written()) + " rows, "
                + Show.size(file.bytesRead());
    }
}
