package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.ClusterCommand;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.Show;
import io.sinterdb.client.BackupInfo;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.TableInfo;
import java.net.URI;
import java.nio.file.Path;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "backup",
        description = "Copy snapshots to other storage, and restore them from it.",
        subcommands = {BackupCommands.Create.class, BackupCommands.ListAll.class, BackupCommands.Restore.class},
        footer = {"  sinter backup create monday /mnt/backups", "  sinter backup restore monday /mnt/backups"})
public final class BackupCommands {
    private static final String URI = "A directory as the coordinator sees it, or an hdfs:// or s3:// URI.";
    private static final Pattern SCHEME = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*:/");

    private BackupCommands() {}

    /** The coordinator opens the URI, and its working directory is not the user's. */
    private static String absolute(String uri) {
        if (uri.isEmpty()) {
            throw CommandException.badInput("the URI is empty; name a directory, or an hdfs:// or s3:// URI");
        }
        return SCHEME.matcher(uri).lookingAt()
                ? uri
                : Path.of(uri).toAbsolutePath().normalize().toString();
    }

    @Command(
            name = "create",
            description = "Copy a snapshot to other storage, skipping the files that are there.",
            footer = {"  sinter snapshot create users monday", "  sinter backup create monday /mnt/backups"})
    static final class Create extends SnapshotCommands.OfSnapshot {
        @Parameters(index = "1", paramLabel = "URI", description = URI)
        private String uri = "";

        @Override
        protected void run(SinterClient client) {
            BackupInfo backup;
            try (Progress progress = busy("copying")) {
                backup = client.admin().backup(snapshot, absolute(uri));
            }
            say("backed up " + snapshot + ": copied " + backup.copiedFiles() + " of "
                    + Show.count(backup.snapshot().files(), "file") + ", " + Show.size(backup.copiedBytes()));
        }
    }

    @Command(
            name = "list",
            description = "List the snapshots in a backup.",
            footer = "  sinter backup list /mnt/backups")
    static final class ListAll extends ClusterCommand {
        @Parameters(paramLabel = "URI", description = URI)
        private String uri = "";

        @Override
        protected void run(SinterClient client) {
            SnapshotCommands.grid(client.admin().listBackups(absolute(uri)))
                    .print(terminal().out());
        }
    }

    @Command(
            name = "restore",
            description = "Make a new table from a snapshot in a backup.",
            footer = "  sinter backup restore monday /mnt/backups --table users-monday")
    static final class Restore extends SnapshotCommands.OfSnapshot {
        @Parameters(index = "1", paramLabel = "URI", description = URI)
        private String uri = "";

        @Option(
                names = "--table",
                paramLabel = "TABLE",
                description = "A name for the table. Default: the one that it had.")
        private String table = "";

        @Override
        protected void run(SinterClient client) {
            TableInfo restored;
            try (Progress progress = busy("copying")) {
                restored = client.admin().restoreBackup(absolute(uri), snapshot, table);
            }
            say("restored " + Regions.summary(restored));
        }
    }
}
