package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.ClusterCommand;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Escapes;
import io.sinterdb.cli.command.Grid;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.TableInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "table",
        description = "Create, list, describe, alter and drop tables.",
        subcommands = {
            TableCommands.Create.class,
            TableCommands.ListAll.class,
            TableCommands.Describe.class,
            TableCommands.Alter.class,
            TableCommands.Drop.class
        },
        footer = {"  sinter table create events --split 2024 --split 2025 --ttl 7d", "  sinter table describe events"})
public final class TableCommands {
    private TableCommands() {}

    @Command(
            name = "create",
            description = "Create a table.",
            footer = {
                "  sinter table create users",
                "  sinter table create events --split 2024 --split 2025 --policy time-window --ttl 7d",
                "  sinter table create accounts --set group.delimiter=/"
            })
    static final class Create extends TableCommand {
        @Option(names = "--split", paramLabel = "KEY", description = "Start a region at this key. May be repeated.")
        private List<String> splits = new ArrayList<>();

        @Mixin
        private final TableOptions options = new TableOptions();

        @Mixin
        private final Escapes escapes = new Escapes();

        @Override
        protected void run(SinterClient client) {
            TableInfo created = client.admin()
                    .createTable(table(), splits.stream().map(escapes::bytes).toList(), options.settings());
            say("created " + Regions.summary(created));
        }
    }

    @Command(name = "list", description = "Print the tables' names.", footer = "  sinter table list")
    static final class ListAll extends ClusterCommand {
        @Override
        protected void run(SinterClient client) {
            client.admin().listTables().forEach(this::say);
        }
    }

    @Command(
            name = "describe",
            description = "Print a table's settings and regions.",
            footer = "  sinter table describe users --all")
    static final class Describe extends TableCommand {
        private static final Set<String> ALWAYS_SHOWN = Set.of("compaction.policy", "durability", "ttl");

        @Option(names = "--all", description = "Include every setting that has its default.")
        private boolean all;

        @Override
        protected void run(SinterClient client) {
            TableInfo table = client.admin().describeTable(table());
            say(Regions.summary(table));
            say("");
            Grid settings = new Grid("SETTING", "VALUE", "");
            table.effectiveSettings().forEach((name, value) -> {
                boolean own = table.settings().containsKey(name);
                if (own || all || ALWAYS_SHOWN.contains(name)) {
                    settings.add(name, value, own ? "" : "(default)");
                }
            });
            settings.print(terminal().out());
            say("");
            Regions.grid(table.regions()).print(terminal().out());
            Regions.troubles(table.regions()).forEach(this::say);
        }
    }

    @Command(
            name = "alter",
            description = "Change a table's settings, while it serves.",
            footer = {
                "  sinter table alter events --policy leveled --set compression=zstd",
                "  sinter table alter events --reset ttl"
            })
    static final class Alter extends TableCommand {
        @Mixin
        private final TableOptions options = new TableOptions();

        @Option(
                names = "--reset",
                paramLabel = "K",
                description = "Put a setting back to its default. May be repeated.")
        private List<String> reset = new ArrayList<>();

        @Override
        protected void run(SinterClient client) {
            Map<String, String> settings = options.settings();
            if (settings.isEmpty() && reset.isEmpty()) {
                throw CommandException.badInput("name what to change, with --policy, --ttl, --set or --reset");
            }
            client.admin().alterTable(table(), settings, reset);
            say("altered " + table());
        }
    }

    @Command(
            name = "drop",
            description = "Remove a table and its data. Its snapshots stay.",
            footer = "  sinter table drop users")
    static final class Drop extends TableCommand {
        @Override
        protected void run(SinterClient client) {
            client.admin().dropTable(table());
            say("dropped " + table());
        }
    }
}
