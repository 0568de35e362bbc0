package io.sinterdb.coordinator.upkeep;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.coordinator.assignment.Regions;
import io.sinterdb.coordinator.assignment.Servers;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.catalog.Lineage;
import io.sinterdb.coordinator.catalog.Manifests;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.coordinator.upkeep.Examination.Diagnosis;
import io.sinterdb.proto.internal.CloseRequest;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.RepairReport;
import io.sinterdb.proto.v1.RepairReport.Loss;
import io.sinterdb.proto.v1.RepairRequest;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings back a table's regions that damage keeps from working, and says what that costs. Whatever it takes out of use
 * goes to the {@link Quarantine} first.
 *
 * <ul>
 *   <li>A damaged file leaves the manifest, with the jobs that read it.
 *   <li>A dead owner's damaged log is replaced by a copy of what precedes the damage.
 *   <li>A region with no readable manifest is replaced by one built from its files.
 * </ul>
 */
public final class Repairer {
    private static final Logger LOG = LoggerFactory.getLogger(Repairer.class);

    private final Loop loop;
    private final CatalogWriter writer;
    private final Catalog catalog;
    private final Servers servers;
    private final Regions regions;
    private final Manifests manifests;
    private final Salvage salvage;

    public Repairer(Loop loop, CatalogWriter writer, Servers servers, Regions regions, ServerContext context) {
        this.loop = loop;
        this.writer = writer;
        this.catalog = writer.catalog();
        this.servers = servers;
        this.regions = regions;
        this.manifests = new Manifests(loop, context.objects());
        this.salvage = new Salvage(context.objects(), context.logs());
    }

    /** Unless it is a dry run, this completes once the regions serve again. */
    public CompletableFuture<RepairReport> repair(RepairRequest request) {
        Run run = new Run(request);
        return run.visitNewRegions().thenApply(done -> run.report.build());
    }

    private final class Run {
        private final RepairRequest request;
        private final RepairReport.Builder report = RepairReport.newBuilder();
        private final Set<Long> visited = new HashSet<>();
        private final Examination examination = new Examination(loop, catalog, manifests, salvage);

        Run(RepairRequest request) {
            this.request = request;
        }

        /** A region that splits meanwhile leaves its damage to its children, which the next round finds. */
        CompletableFuture<Void> visitNewRegions() {
            List<RegionEntry> fresh = tableRegions().stream()
                    .filter(region -> visited.add(region.getId()))
                    .toList();
            if (fresh.isEmpty()) {
                return request.getDryRun() ? confirmLosses() : awaitServed();
            }
            // All are examined before any is mended, so that a newer format ends the repair with nothing changed.
            List<RegionEntry> damaged = new ArrayList<>();
            return Steps.each(fresh, 1, region -> examine(region, damaged))
                    .thenCompose(examined -> Steps.each(request.getDryRun() ? List.of() : damaged, 1, this::mendInTurn))
                    .thenCompose(mended -> visitNewRegions());
        }

        /** To a deposed leader, what its successor has collected looks like damage. */
        private CompletableFuture<Void> confirmLosses() {
            if (report.getLossesCount() == 0) {
                return Steps.done();
            }
            writer.checkWritable();
            return writer.confirm();
        }

        /** A region that still does not open shows in the status, and must not cost the caller the list of losses. */
        private CompletableFuture<Void> awaitServed() {
            tableRegions().forEach(region -> regions.state(region).forgetProblem());
            CompletableFuture<Void> served = regions.awaitSettled(this::tableRegions);
            return report.getLossesCount() == 0 ? served : loop.unattended("reopen a repaired table", served);
        }

        private List<RegionEntry> tableRegions() {
            return catalog.regionsOf(catalog.table(request.getTable()));
        }

        private CompletableFuture<Void> examine(RegionEntry region, List<RegionEntry> damaged) {
            return examination.diagnose(region).thenAccept(diagnosis -> {
                if (!diagnosis.losses().isEmpty() && !catalog.isGone(region.getId())) {
                    damaged.add(region);
                    if (request.getDryRun()) {
                        report.addAllLosses(diagnosis.losses());
                    }
                }
            });
        }

        private CompletableFuture<Void> mendInTurn(RegionEntry region) {
            return loop.until(() -> !regions.isHeld(region))
                    .thenCompose(free -> catalog.region(region.getId())
                            .map(now -> regions.hold(List.of(now), () -> closeAndMend(now)))
                            .orElse(Steps.done()));
        }

        /** Only what is still wrong after the close counts: an owner that closes writes a new manifest. */
        private CompletableFuture<Void> closeAndMend(RegionEntry region) {
            return servers.closeUnlessBuried(region, CloseRequest.newBuilder())
                    .thenCompose(closed -> writer.confirm())
                    .thenCompose(leading -> examination.diagnose(region))
                    .thenCompose(diagnosis -> diagnosis
                            .stored()
                            .map(stored -> mend(region, stored, diagnosis))
                            .orElseGet(() -> writer.withReservedIds(1, ids -> rebuild(region, ids.get(0))))
                            .thenCompose(mended -> Steps.each(diagnosis.losses(), 1, this::record)));
        }

        /** What was missing has no copy, and a log stays where it is. */
        private CompletableFuture<Void> record(Loss loss) {
            LOG.warn(
                    "Repair of table {} affects keys {}: {}",
                    request.getTable(),
                    KeyRange.of(loss.getRange()),
                    loss.getCause());
            return loop.io(() -> salvage.copyOf(loss.getFile()))
                    .thenAccept(copy -> report.addLosses(loss.toBuilder().setMovedTo(copy.orElse(""))));
        }
    }

    private CompletableFuture<Void> mend(RegionEntry region, ManifestStore.Stored stored, Diagnosis diagnosis) {
        Manifest before = stored.manifest();
        if (before.getEpoch() > region.getEpoch()
                || (before.hasOwner() && !catalog.isGone(before.getOwner().getIncarnation()))) {
            throw new ServiceException(Code.UNAVAILABLE, catalog.describe(region) + " did not close; try again");
        }
        Set<String> damaged =
                diagnosis.files().stream().map(Loss::getFile).collect(Collectors.toCollection(TreeSet::new));
        Manifest after = Salvage.without(before, damaged);
        return Steps.each(damaged, 1, file -> loop.bulkTask(() -> salvage.setAside(file)))
                .thenCompose(copied -> diagnosis.other().isEmpty()
                        ? manifests.commit(stored.number(), after)
                        : writer.withReservedIds(1, ids -> commitWithIntactLog(stored.number(), after, ids.get(0))))
                .thenCompose(committed -> writer.commit(change -> {
                    if (catalog.isCurrent(region)) {
                        change.addRegions(region.toBuilder().clearIncarnation());
                    }
                }))
                .thenRun(() -> regions.state(region).forgetProblem());
    }

    private CompletableFuture<Void> commitWithIntactLog(long previousNumber, Manifest manifest, long log) {
        return loop.bulk(() -> salvage.withIntactLog(manifest, log))
                .thenCompose(redirected -> manifests.commit(previousNumber, redirected));
    }

    private CompletableFuture<?> rebuild(RegionEntry region, long id) {

        return loop.bulk(() -> salvage.rebuild(region, id))
                .thenCompose(first -> manifests
                        .writeFirst(List.of(first))
                        .thenApply(written -> Lineage.entryOf(id, first, List.of(region))))
                .thenCompose(heir -> writer.commit(change -> {
                    if (catalog.isCurrent(region)) {
                        change.addRemoved(region.getId())
                                .addRegions(heir.setTable(region.getTable()).setPinned(region.getPinned()));
                    }
                }));
    }
}
