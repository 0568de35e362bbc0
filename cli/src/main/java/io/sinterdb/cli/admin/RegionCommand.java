package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.Escapes;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.client.Admin;
import io.sinterdb.client.RegionInfo;
import io.sinterdb.client.SinterClient;
import io.sinterdb.common.key.Keys;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that act on the region that holds a key. */
public abstract class RegionCommand extends TableCommand {
    @Parameters(index = "1", paramLabel = "KEY", description = "A key in the region.")
    private String key = "";

    @Mixin
    private final Escapes escapes = new Escapes();

    abstract void apply(Admin admin, byte[] key);

    /** Prints the regions that now hold or end at the key. */
    @Override
    protected final void run(SinterClient client) {
        byte[] target = escapes.bytes(key);
        try (Progress progress = busy("waiting for the region")) {
            apply(client.admin(), target);
        }
        List<RegionInfo> near = client.admin().describeTable(table()).regions().stream()
                .filter(region -> Keys.compare(region.range().start(), target) <= 0)
                .filter(region -> region.range().end().length == 0
                        || Keys.compare(target, region.range().end()) <= 0)
                .toList();
        Regions.grid(near).print(terminal().out());
    }

    @Command(
            name = "split",
            description = "Split a region at a key, copying no data.",
            footer = "  sinter split users m")
    public static final class Split extends RegionCommand {
        @Override
        void apply(Admin admin, byte[] key) {
            admin.split(table(), key);
        }
    }

    @Command(
            name = "merge",
            description = "Merge the region that holds a key with the next.",
            footer = "  sinter merge users a")
    public static final class Merge extends RegionCommand {
        @Override
        void apply(Admin admin, byte[] key) {
            admin.merge(table(), key);
        }
    }

    @Command(
            name = "move",
            description = "Move the region that holds a key, and warm its new server first.",
            footer = {"  sinter move users m", "  sinter move users m SERVER      # an id from 'sinter status'"})
    public static final class Move extends RegionCommand {
        @Parameters(
                index = "2",
                arity = "0..1",
                paramLabel = "SERVER",
                description = "Where to. Default: the coordinator's choice.")
        private String server = "";

        @Option(names = "--cold", description = "Skip the warming.")
        private boolean cold;

        @Override
        void apply(Admin admin, byte[] key) {
            if (cold) {
                admin.moveCold(table(), key, server);
            } else {
                admin.move(table(), key, server);
            }
        }
    }
}
