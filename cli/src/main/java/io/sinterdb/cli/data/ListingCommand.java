package io.sinterdb.cli.data;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Escapes;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.cli.format.PairWriter;
import io.sinterdb.client.Entry;
import io.sinterdb.client.KeyRange;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.SinterException;
import java.io.IOException;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code scan} and {@code export} share: they stream the pairs of a key range to standard output. */
abstract class ListingCommand extends TableCommand {
    @Option(names = "--from", paramLabel = "KEY", description = "Start at this key.")
    private @Nullable String from;

    @Option(names = "--to", paramLabel = "KEY", description = "End just before this key.")
    private @Nullable String to;

    @Option(names = "--prefix", paramLabel = "P", description = "Take only the keys that start with this.")
    private @Nullable String prefix;

    @Mixin
    private final Escapes escapes = new Escapes();

    /** Opens the output, once the table is known to exist. */
    interface Output {
        PairWriter open() throws IOException;
    }

    final Scan selection() {
        KeyRange range = escapes.range(from, to);
        return Scan.prefix(escapes.bytes(prefix)).from(range.start()).to(range.end());
    }

    /** Returns the number of pairs printed. */
    final long print(SinterClient client, Scan scan, boolean keysOnly, Output output) throws IOException {
        AtomicLong rows = new AtomicLong();
        try (Scanner scanner = client.table(table()).scan(keysOnly ? scan.keysOnly() : scan);
                Progress progress = Progress.besideOutput(terminal(), () -> Show.number(rows.get()) + " rows")) {
            Iterator<Entry> entries = scanner.iterator();
            boolean more = entries.hasNext();
            PairWriter writer = output.open();
            for (; more; more = entries.hasNext()) {
                Entry entry = entries.next();
                writer.write(entry.key(), keysOnly ? null : entry.value());
                rows.incrementAndGet();
            }
            return rows.get();
        } catch (SinterException e) {
            throw CommandException.of(e)
                    .adding(rows.get() == 0 ? "" : "; the output stops after " + Show.count(rows.get(), "row"));
        }
    }
}
