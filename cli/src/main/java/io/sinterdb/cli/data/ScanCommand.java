package io.sinterdb.cli.data;

import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.format.PairWriter;
import io.sinterdb.client.Scan;
import io.sinterdb.client.SinterClient;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "scan",
        description = "Print pairs in key order.",
        footer = {
            "  sinter scan users --prefix a",
            "  sinter scan events --from 2024 --to 2025 --reverse --limit 10",
            "  sinter scan users --keys-only --format jsonl"
        })
public final class ScanCommand extends ListingCommand {
    @Option(names = "--limit", paramLabel = "N", description = "Stop after this many pairs.")
    private @Nullable Long limit;

    @Option(names = "--reverse", description = "Go from the last key to the first. --from is still the lower key.")
    private boolean reverse;

    @Option(names = "--keys-only", description = "Leave the values out.")
    private boolean keysOnly;

    @Option(
            names = "--format",
            paramLabel = "text|jsonl|csv",
            description = "Default: text, which is the key, a tab and the value, with \\xNN for what cannot be shown.")
    private Style format = Style.TEXT;

    private enum Style {
        TEXT,
        JSONL,
        CSV
    }

    @Override
    protected void run(SinterClient client) throws IOException {
        Scan scan = reverse ? selection().reverse() : selection();
        OutputStream out = terminal().bytes();
        print(client, limit == null ? scan : scan.limit(limit), keysOnly, () -> switch (format) {
            case JSONL -> PairWriter.jsonLines(out, terminal().outIsScreen());
            case CSV -> PairWriter.csv(out, keysOnly, false, terminal().outIsScreen());
            case TEXT -> this::printText;
        });
    }

    private void printText(byte[] key, byte @Nullable [] value) {
        PrintWriter out = terminal().out();
        Show.bytes(key, out::write);
        if (value != null) {
            out.write('\t');
            Show.bytes(value, out::write);
        }
        out.write('\n');
    }
}
