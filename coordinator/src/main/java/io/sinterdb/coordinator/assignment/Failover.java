package io.sinterdb.coordinator.assignment;

import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.storage.LogStore;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.ServerEntry;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Buries incarnations whose sessions have ended.
 *
 * <pre>
 * session confirmed missing → one whole lease passes → log sealed → incarnation leaves the catalog
 * </pre>
 *
 * The wait ends the server's reads and the seal ends its writes. Only the last step frees its regions. Nothing here
 * depends on what ZooKeeper held before, so a wiped ZooKeeper is merely the loss of every session.
 */
public final class Failover {
    private static final Logger LOG = LoggerFactory.getLogger(Failover.class);

    private final Loop loop;
    private final CatalogWriter writer;
    private final Servers servers;
    private final Membership membership;
    private final LogStore logs;
    private final Duration leaseWithMargin;
    private boolean confirming;

    public Failover(Loop loop, CatalogWriter writer, Servers servers, ServerContext context) {
        this.loop = loop;
        this.writer = writer;
        this.servers = servers;
        this.membership = context.membership();
        this.logs = context.logs();
        Duration lease = context.settings().get(ClusterSettings.LEASE);
        // The lease runs on the server's clock, which may be a little slower than this one.
        this.leaseWithMargin = lease.plus(lease.dividedBy(100));
    }

    /** Looks into every server that seems to be missing. */
    public void check() {
        // Chosen before the question is asked: a session that joins later may be missing from the answer.
        List<ServerEntry> suspects = writer.catalog().servers().stream()
                .filter(server -> !servers.isLive(server.getIncarnation()) && !servers.isLost(server.getIncarnation()))
                .toList();
        if (confirming || suspects.isEmpty()) {
            return;
        }
        confirming = true;
        CompletableFuture<Void> confirmed = loop.resume(membership.confirmMembers())
                .thenAccept(members -> {
                    Set<String> sessions =
                            members.stream().map(Member::getSession).collect(Collectors.toSet());
                    suspects.stream()
                            .filter(server ->
                                    !sessions.contains(server.getMember().getSession()))
                            .forEach(this::bury);
                });
        loop.unattended("confirm which servers are alive", confirmed).thenRun(() -> confirming = false);
    }

    private void bury(ServerEntry server) {
        long incarnation = server.getIncarnation();
        LOG.info(
                "Region server {} (incarnation {}) is gone with {} regions; waiting for its lease to end",
                server.getMember().getId(),
                incarnation,
                writer.catalog().regionsOn(incarnation).size());
        servers.markLost(incarnation);
        loop.sleep(leaseWithMargin)
                .thenCompose(over ->
                        Steps.insist(loop, "seal log " + incarnation, () -> loop.ioTask(() -> logs.seal(incarnation))))
                .thenCompose(fenced -> writer.commit(change -> change.addRemoved(incarnation)));
    }
}
