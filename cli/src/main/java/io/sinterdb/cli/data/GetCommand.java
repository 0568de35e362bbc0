package io.sinterdb.cli.data;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Escapes;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.cli.command.TextInput;
import io.sinterdb.cli.format.PairWriter;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "get",
        description = {
            "Print a key's value, or the pairs of many keys.",
            "The exit status is 1 if any key is not found."
        },
        footer = {
            "  sinter get users ada",
            "  sinter get photos ada --raw > ada.png",
            "  sinter get users --keys names.txt"
        })
public final class GetCommand extends TableCommand {
    @Parameters(index = "1", arity = "0..1", paramLabel = "KEY", description = "The key.")
    private @Nullable String key;

    @Option(
            names = "--keys",
            paramLabel = "FILE",
            description = "Read one key a line, from standard input for -, and print the pairs found as JSON Lines.")
    private @Nullable String keys;

    @Option(names = "--raw", description = "Print exactly the value's bytes, with no line end.")
    private boolean raw;

    @Mixin
    private final Escapes escapes = new Escapes();

    @Mixin
    private final TextInput input = new TextInput();

    @Override
    protected void run(SinterClient client) throws IOException {
        if ((key == null) == (keys == null)) {
            throw CommandException.badInput("give either a KEY after the table, or --keys FILE");
        }
        if (keys == null) {
            printOne(client.table(table()));
            return;
        }
        try (TextFile file = input.open(terminal(), keys)) {
            KeyLookup lookup = new KeyLookup(client.table(table()), file, escapes);
            lookup.printAll(PairWriter.jsonLines(terminal().bytes(), terminal().outIsScreen()));
            TextInput.noteGuess(terminal(), file);
            if (lookup.isEmpty()) {
                client.admin().describeTable(table());
            }
            lookup.requireAllFound();
        }
    }

    private void printOne(Table table) throws IOException {
        byte[] target = escapes.bytes(key);
        byte[] value = table.get(target)
                .orElseThrow(() -> CommandException.negative("the key " + Show.key(target) + " is not in " + table()));
        OutputStream out = terminal().bytes();
        out.write(terminal().outIsScreen() && !raw ? Show.lines(value).getBytes(UTF_8) : value);
        if (!raw) {
            out.write('\n');
        }
    }
}
