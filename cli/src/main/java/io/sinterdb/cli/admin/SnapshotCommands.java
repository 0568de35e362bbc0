package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.ClusterCommand;
import io.sinterdb.cli.command.Grid;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.SnapshotInfo;
import java.time.temporal.ChronoUnit;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "snapshot",
        description = "Keep a table's state under a name, clone it and go back to it.",
        subcommands = {
            SnapshotCommands.Create.class,
            SnapshotCommands.ListAll.class,
            SnapshotCommands.Clone.class,
            SnapshotCommands.Restore.class,
            SnapshotCommands.Drop.class
        },
        footer = {"  sinter snapshot create users monday", "  sinter snapshot clone monday users-test"})
public final class SnapshotCommands {
    private SnapshotCommands() {}

    static Grid grid(List<SnapshotInfo> snapshots) {
        Grid grid = new Grid("SNAPSHOT", "TABLE", "TAKEN", ">FILES", ">SIZE");
        for (SnapshotInfo snapshot : snapshots) {
            grid.add(
                    snapshot.name(),
                    snapshot.table(),
                    snapshot.created().truncatedTo(ChronoUnit.SECONDS),
                    snapshot.files(),
                    Show.size(snapshot.bytes()));
        }
        return grid;
    }

    /** A command whose first argument is a snapshot. */
    abstract static class OfSnapshot extends ClusterCommand {
        @Parameters(index = "0", paramLabel = "SNAPSHOT", description = "The snapshot's name.")
        String snapshot = "";
    }

    @Command(
            name = "create",
            description = "Take a snapshot of a table, copying nothing.",
            footer = "  sinter snapshot create users monday")
    static final class Create extends TableCommand {
        @Parameters(index = "1", paramLabel = "SNAPSHOT", description = "A name for the snapshot.")
        private String snapshot = "";

        @Override
        protected void run(SinterClient client) {
            SnapshotInfo taken;
            try (Progress progress = busy("taking the snapshot")) {
                taken = client.admin().createSnapshot(table(), snapshot);
            }
            say("took " + snapshot + " of " + table() + ": " + Show.count(taken.files(), "file") + ", "
                    + Show.size(taken.bytes()));
        }
    }

    @Command(name = "list", description = "List the snapshots.", footer = "  sinter snapshot list")
    static final class ListAll extends ClusterCommand {
        @Override
        protected void run(SinterClient client) {
            grid(client.admin().listSnapshots()).print(terminal().out());
        }
    }

    @Command(
            name = "clone",
            description = "Make a new table from a snapshot, copying nothing.",
            footer = "  sinter snapshot clone monday users-test")
    static final class Clone extends OfSnapshot {
        @Parameters(index = "1", paramLabel = "TABLE", description = "A name for the new table.")
        private String table = "";

        @Override
        protected void run(SinterClient client) {
            say("created " + Regions.summary(client.admin().cloneSnapshot(snapshot, table)));
        }
    }

    @Command(
            name = "restore",
            description = "Put a snapshot's table back as it was. Every later write is lost.",
            footer = "  sinter snapshot restore monday")
    static final class Restore extends OfSnapshot {
        @Override
        protected void run(SinterClient client) {
            say("restored " + Regions.summary(client.admin().restoreSnapshot(snapshot)));
        }
    }

    @Command(name = "drop", description = "Remove a snapshot.", footer = "  sinter snapshot drop monday")
    static final class Drop extends OfSnapshot {
        @Override
        protected void run(SinterClient client) {
            client.admin().dropSnapshot(snapshot);
            say("dropped " + snapshot);
        }
    }
}
