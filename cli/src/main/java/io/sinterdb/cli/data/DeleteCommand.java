package io.sinterdb.cli.data;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Escapes;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.client.Condition;
import io.sinterdb.client.KeyRange;
import io.sinterdb.client.Mutation;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "delete",
        description = "Delete a key, or a range of keys.",
        footer = {
            "  sinter delete users ada",
            "  sinter delete locks job-7 --if-value worker-2",
            "  sinter delete events --from 2023 --to 2024"
        })
public final class DeleteCommand extends TableCommand {
    @Parameters(index = "1", arity = "0..1", paramLabel = "KEY", description = "The key, which need not exist.")
    private @Nullable String key;

    @Option(names = "--from", paramLabel = "KEY", description = "The first key to delete, or '' for the table's start.")
    private @Nullable String from;

    @Option(names = "--to", paramLabel = "KEY", description = "The first key to keep, or '' for the table's end.")
    private @Nullable String to;

    @Option(names = "--if-value", paramLabel = "OLD", description = "Only if the key has this value.")
    private @Nullable String ifValue;

    @Mixin
    private final Escapes escapes = new Escapes();

    @Override
    protected void run(SinterClient client) {
        Table table = client.table(table());
        if (key != null && from == null && to == null) {
            byte[] target = escapes.bytes(key);
            List<Condition> conditions =
                    ifValue == null ? List.of() : List.of(Condition.valueIs(target, escapes.bytes(ifValue)));
            if (!table.atomic(conditions, List.of(Mutation.delete(target))).applied()) {
                throw CommandException.negative(
                        "the key " + Show.key(target) + " does not have that value; it was kept");
            }
        } else if (key == null && ifValue == null && from != null && to != null) {
            KeyRange range = escapes.range(from, to);
            table.deleteRange(range.start(), range.end());
        } else {
            throw CommandException.badInput("give either a KEY, or both --from and --to, where '' leaves an end open");
        }
    }
}
