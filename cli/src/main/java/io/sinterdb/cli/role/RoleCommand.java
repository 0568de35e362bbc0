package io.sinterdb.cli.role;

import io.sinterdb.common.server.ServerHost;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Role;
import java.io.IOException;
import picocli.CommandLine.Command;

/** Runs one of Sinter's own servers. SIGTERM and Ctrl-C make it hand on its work first. */
public abstract class RoleCommand extends ServerCommand {
    private final Role role;

    RoleCommand(Role role) {
        this.role = role;
    }

    @Override
    final Running start(Settings settings) throws IOException {
        ServerHost host = ServerHost.start(Blueprints.of(role), settings);
        if (role == Role.ROLE_REGION_SERVER) {
            HeapTrimmer.start();
        }
        Member member = host.member();
        String identity = String.join(" ", member.getId(), member.getAddress(), member.getHttpAddress());
        return new Running(identity, host::isReady, () -> host.leave().join(), host::close, host.stopped());
    }

    /** Runs a coordinator. */
    @Command(
            name = "coordinator",
            description = {"Run a coordinator. One leads, and the others stand by.", "It also serves the dashboard."},
            footer = "  sinter coordinator --set zookeeper.connect=127.0.0.1:2181 --set storage.uri=/srv/sinter")
    public static final class OfCoordinator extends RoleCommand {
        public OfCoordinator() {
            super(Role.ROLE_COORDINATOR);
        }
    }

    /** Runs a region server. */
    @Command(
            name = "region-server",
            description = {"Run a region server, which serves reads and writes.", "SIGTERM moves its regions first."},
            footer = "  sinter region-server --config sinter-data/sinter.conf --set cache.size=1GiB")
    public static final class OfRegionServer extends RoleCommand {
        public OfRegionServer() {
            super(Role.ROLE_REGION_SERVER);
        }
    }

    /** Runs a compaction server. */
    @Command(
            name = "compaction-server",
            description = {"Run a compaction server, which merges files.", "SIGTERM hands on its slices first."},
            footer = "  sinter compaction-server --config sinter-data/sinter.conf")
    public static final class OfCompactionServer extends RoleCommand {
        public OfCompactionServer() {
            super(Role.ROLE_COMPACTION_SERVER);
        }
    }
}
