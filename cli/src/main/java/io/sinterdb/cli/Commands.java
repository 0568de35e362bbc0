package io.sinterdb.cli;

import io.sinterdb.cli.local.LocalCommand;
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
            SERVERS,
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
