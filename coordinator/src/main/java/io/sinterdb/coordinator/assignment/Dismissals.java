package io.sinterdb.coordinator.assignment;

import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.CloseRequest;
import io.sinterdb.proto.internal.Dismissal;
import io.sinterdb.proto.internal.RegionEntry;
import java.util.concurrent.CompletableFuture;

/**
 * Closes the regions of tables that were dropped or replaced. Until a region is closed, a client that knows where it
 * is can still write to it. So the catalog remembers each one, and no table of the same name opens meanwhile.
 */
public final class Dismissals {
    private static final int CLOSES_AT_ONCE = 256;

    private final Loop loop;
    private final CatalogWriter writer;
    private final Servers servers;

    public Dismissals(Loop loop, CatalogWriter writer, Servers servers) {
        this.loop = loop;
        this.writer = writer;
        this.servers = servers;
    }

    /** Takes up what the last leader left, and then whatever is committed. */
    public void start() {
        writer.catalog().dismissals().forEach(this::carryOut);
        writer.onChange(change -> change.getDismissalsList().forEach(this::carryOut));
    }

    private void carryOut(Dismissal dismissal) {
        Steps.each(dismissal.getRegionsList(), CLOSES_AT_ONCE, this::close)
                .thenCompose(closed -> writer.commit(change -> change.addRemoved(dismissal.getId())));
    }

    private CompletableFuture<Void> close(RegionEntry region) {
        return Steps.insist(
                loop,
                "close a dropped region",
                () -> servers.closeUnlessBuried(
                        region, CloseRequest.newBuilder().setDiscard(true)));
    }
}
