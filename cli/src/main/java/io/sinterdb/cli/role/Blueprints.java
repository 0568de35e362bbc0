package io.sinterdb.cli.role;

import io.sinterdb.common.server.Blueprint;
import io.sinterdb.compactionserver.CompactionServer;
import io.sinterdb.coordinator.Coordinator;
import io.sinterdb.coordinator.dashboard.Dashboard;
import io.sinterdb.gateway.Gateway;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.regionserver.RegionServer;
import java.util.List;

/** The one place that knows every kind of server. */
public final class Blueprints {
    private Blueprints() {}

    public static Blueprint of(Role role) {
        return switch (role) {
            case ROLE_COORDINATOR -> new Blueprint(role, Coordinator::new, List.of(Gateway::new, Dashboard::new));
            case ROLE_REGION_SERVER -> new Blueprint(role, RegionServer::new, List.of(Gateway::new));
            case ROLE_COMPACTION_SERVER -> new Blueprint(role, CompactionServer::new, List.of(Gateway::new));
            case ROLE_UNSPECIFIED, UNRECOGNIZED -> throw new IllegalArgumentException("no such role: " + role);
        };
    }
}
