package io.sinterdb.coordinator.assignment;

import io.sinterdb.common.settings.CoordinatorSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.internal.ServerEntry;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/** Holds placement back while more servers are about to register, so that the first does not get every region. */
public final class PlacementGate {
    private static final Duration REGISTRATION_WAIT = Duration.ofSeconds(1);

    private final Loop loop;
    private final Catalog catalog;
    private final Servers servers;
    private final Duration restartWait;
    private final List<ServerEntry> inherited;
    private Map<String, Long> seenNanosBySession = Map.of();
    private OptionalLong firstReturnNanos = OptionalLong.empty();

    public PlacementGate(Loop loop, Catalog catalog, Servers servers, Settings settings) {
        this.loop = loop;
        this.catalog = catalog;
        this.servers = servers;
        this.restartWait = settings.get(CoordinatorSettings.RESTART_WAIT);
        this.inherited = List.copyOf(catalog.servers());
    }

    public void setMembers(List<Member> members) {
        long now = loop.nanoTime();
        Map<String, Long> seen = new HashMap<>();
        for (Member member : members) {
            if (member.getRole() == Role.ROLE_REGION_SERVER) {
                seen.put(member.getSession(), seenNanosBySession.getOrDefault(member.getSession(), now));
            }
        }
        seenNanosBySession = seen;
        if (firstReturnNanos.isEmpty() && !seen.isEmpty()) {
            firstReturnNanos = OptionalLong.of(now);
        }
    }

    boolean isOpen() {
        return !servers.available().isEmpty() && !awaitsRegistration() && !awaitsRestart();
    }

    private boolean awaitsRegistration() {
        Map<String, Long> unregistered = new HashMap<>(seenNanosBySession);
        catalog.servers()
                .forEach(server -> unregistered.remove(server.getMember().getSession()));
        return unregistered.values().stream().anyMatch(seen -> !loop.hasPassed(REGISTRATION_WAIT, seen));
    }

    /** Whether the whole cluster has restarted, and fewer servers are back than there were. */
    private boolean awaitsRestart() {
        return firstReturnNanos.isPresent()
                && !loop.hasPassed(restartWait, firstReturnNanos.getAsLong())
                && servers.available().size() < inherited.size()
                && inherited.stream().noneMatch(server -> servers.isLive(server.getIncarnation()));
    }
}
