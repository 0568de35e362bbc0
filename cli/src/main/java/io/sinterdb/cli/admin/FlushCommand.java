package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.client.SinterClient;
import picocli.CommandLine.Command;

@Command(name = "flush", description = "Write a table's memtables to files.", footer = "  sinter flush users")
public final class FlushCommand extends TableCommand {
    @Override
    protected void run(SinterClient client) {
        try (Progress progress = busy("flushing")) {
            client.admin().flush(table());
        }
        say("flushed " + table());
    }
}
