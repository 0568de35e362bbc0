package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.client.Loss;
import io.sinterdb.client.SinterClient;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "repair",
        description = {
            "Set a table's damaged files aside, so that their regions serve again.",
            "It deletes nothing, and prints the keys that may be lost."
        },
        footer = {"  sinter repair users --dry-run", "  sinter repair users"})
public final class RepairCommand extends TableCommand {
    @Option(names = "--dry-run", description = "Print what would be lost, and change nothing.")
    private boolean dryRun;

    @Override
    protected void run(SinterClient client) {
        List<Loss> losses;
        try (Progress progress = busy("checking the table's files")) {
            losses =
                    dryRun ? client.admin().planRepair(table()) : client.admin().repair(table());
        }
        for (Loss loss : losses) {
            say((dryRun ? "would set aside " : "set aside ")
                    + loss.file()
                    + (loss.movedTo().isEmpty() ? "" : " as " + loss.movedTo()));
            say("  " + loss.cause());
            say("  keys from " + Regions.keys(loss.range()) + " may then be missing, or show an older value");
        }
        if (losses.isEmpty()) {
            say("no file of " + table() + " is damaged");
        } else if (dryRun) {
            throw CommandException.negative("nothing was changed; leave out --dry-run to accept the loss");
        }
    }
}
