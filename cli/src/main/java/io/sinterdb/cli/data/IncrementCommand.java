package io.sinterdb.cli.data;

import io.sinterdb.cli.command.Escapes;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.client.SinterClient;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "increment",
        description = {
            "Add to a counter, and print the new count.",
            "A counter is decimal text. An absent key counts as 0."
        },
        footer = {"  sinter increment visits home", "  sinter increment stock widget -3"})
public final class IncrementCommand extends TableCommand {
    @Parameters(index = "1", paramLabel = "KEY", description = "The counter's key.")
    private String key = "";

    @Parameters(index = "2", arity = "0..1", paramLabel = "BY", description = "What to add. Default: 1.")
    private long by = 1;

    @Mixin
    private final Escapes escapes = new Escapes();

    @Override
    protected void run(SinterClient client) {
        terminal().out().println(client.table(table()).increment(escapes.bytes(key), by));
    }
}
