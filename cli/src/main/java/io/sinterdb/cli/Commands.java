package io.sinterdb.cli;

import io.sinterdb.cli.admin.BackupCommands;
import io.sinterdb.cli.admin.CompactCommand;
import io.sinterdb.cli.admin.DrainCommand;
import io.sinterdb.cli.admin.FlushCommand;
import io.sinterdb.cli.admin.RegionCommand;
import io.sinterdb.cli.admin.RepairCommand;
import io.sinterdb.cli.admin.SnapshotCommands;
import io.sinterdb.cli.admin.StatusCommand;
import io.sinterdb.cli.admin.TableCommands;
import io.sinterdb.cli.admin.VerifyCommand;
import io.sinterdb.cli.compactions.AutoscaleCommand;
import io.sinterdb.cli.compactions.CompactionsCommand;
import io.sinterdb.cli.data.BatchCommand;
import io.sinterdb.cli.data.DeleteCommand;
import io.sinterdb.cli.data.ExportCommand;
import io.sinterdb.cli.data.GetCommand;
import io.sinterdb.cli.data.ImportCommand;
import io.sinterdb.cli.data.IncrementCommand;
import io.sinterdb.cli.data.PutCommand;
import io.sinterdb.cli.data.ScanCommand;
import io.sinterdb.cli.demo.DemoCommand;
import io.sinterdb.cli.local.LocalCommand;
import io.sinterdb.cli.policy.AdviseCommand;
import io.sinterdb.cli.policy.ExplainCommand;
import io.sinterdb.cli.role.RoleCommand;
import io.sinterdb.cli.role.SettingsCommand;
import io.sinterdb.cli.role.TokenCommand;
import io.sinterdb.cli.role.ZooKeeperCommand;
import java.util.List;

/** Every command, in the order of the help. Names are repeated here so that only the one that runs is introspected. */
final class Commands {
    record Entry(String name, Class<?> type) {}

    record Section(String title, List<Entry> entries) {
        Section(String title, Entry... entries) {
            this(title, List.of(entries));
        }
    }

    /** The commands that keep a log. All others keep their libraries quiet. */
    static final Section SERVERS = new Section(
            "Run a cluster",
            new Entry("local", LocalCommand.class),
            new Entry("zookeeper", ZooKeeperCommand.class),
            new Entry("coordinator", RoleCommand.OfCoordinator.class),
            new Entry("region-server", RoleCommand.OfRegionServer.class),
            new Entry("compaction-server", RoleCommand.OfCompactionServer.class));

    static final List<Section> SECTIONS = List.of(
            new Section("See it work", new Entry("demo", DemoCommand.class)),
            SERVERS,
            new Section(
                    "Read and write",
                    new Entry("table", TableCommands.class),
                    new Entry("put", PutCommand.class),
                    new Entry("get", GetCommand.class),
                    new Entry("delete", DeleteCommand.class),
                    new Entry("increment", IncrementCommand.class),
                    new Entry("scan", ScanCommand.class),
                    new Entry("batch", BatchCommand.class),
                    new Entry("import", ImportCommand.class),
                    new Entry("export", ExportCommand.class)),
            new Section(
                    "Compact",
                    new Entry("flush", FlushCommand.class),
                    new Entry("compact", CompactCommand.class),
                    new Entry("compactions", CompactionsCommand.class),
                    new Entry("explain", ExplainCommand.class),
                    new Entry("advise", AdviseCommand.class),
                    new Entry("autoscale", AutoscaleCommand.class)),
            new Section(
                    "Look after a cluster",
                    new Entry("status", StatusCommand.class),
                    new Entry("split", RegionCommand.Split.class),
                    new Entry("merge", RegionCommand.Merge.class),
                    new Entry("move", RegionCommand.Move.class),
                    new Entry("drain", DrainCommand.class),
                    new Entry("snapshot", SnapshotCommands.class),
                    new Entry("backup", BackupCommands.class),
                    new Entry("verify", VerifyCommand.class),
                    new Entry("repair", RepairCommand.class)),
            new Section(
                    "Other",
                    new Entry("settings", SettingsCommand.class),
                    new Entry("token", TokenCommand.class),
                    new Entry("completion", CompletionCommand.class)));

    private Commands() {}

    static List<Entry> all() {
        return SECTIONS.stream().flatMap(section -> section.entries().stream()).toList();
    }
}
