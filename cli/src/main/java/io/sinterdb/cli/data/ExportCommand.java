package io.sinterdb.cli.data;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.format.Format;
import io.sinterdb.cli.format.PairWriter;
import io.sinterdb.client.SinterClient;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "export",
        description = "Print a table in a form that import reads.",
        footer = {
            "  sinter export users | gzip > users.jsonl.gz",
            "  sinter export users --format csv --spreadsheet > users.csv"
        })
public final class ExportCommand extends ListingCommand {
    @Option(names = "--format", paramLabel = "jsonl|csv", description = "Default: jsonl.")
    private @Nullable Format format;

    @Option(
            names = "--spreadsheet",
            description = "Write CSV for a spreadsheet, with an apostrophe before any cell that could be a formula.")
    private boolean spreadsheet;

    @Override
    protected void run(SinterClient client) throws IOException {
        if (spreadsheet && format == Format.JSONL) {
            throw CommandException.badInput("--spreadsheet writes CSV; leave out --format jsonl");
        }
        OutputStream out = terminal().bytes();
        boolean screen = terminal().outIsScreen();
        long rows = print(
                client,
                selection(),
                false,
                () -> spreadsheet || format == Format.CSV
                        ? PairWriter.csv(out, false, spreadsheet, screen)
                        : PairWriter.jsonLines(out, screen));
        if (terminal().showsProgress() && terminal().outIsFile()) {
            out.flush();
            terminal().note(Show.count(rows, "row") + " exported");
        }
    }
}
