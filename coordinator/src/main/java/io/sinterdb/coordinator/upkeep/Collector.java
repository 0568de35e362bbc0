package io.sinterdb.coordinator.upkeep;

import static java.util.concurrent.CompletableFuture.failedFuture;

import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.CoordinatorSettings;
import io.sinterdb.common.storage.LogStore;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.catalog.CatalogStore;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Deletes what nothing needs: replaced files, failed attempts, old manifests and catalog records, dead logs, and all
 * that dropped tables and snapshots held. It asks no server and trusts no age. If it cannot read every reference, it
 * deletes nothing.
 */
public final class Collector {
    private static final Duration PAUSE_PER_REGION = Duration.ofMillis(5);
    private static final Duration PAUSE_PER_FILE = Duration.ofNanos(200_000);

    private final Loop loop;
    private final CatalogWriter writer;
    private final CatalogStore catalogStore;
    private final ObjectStore objects;
    private final LogStore logs;
    private final ManifestStore manifests;
    private final Duration interval;
    private long commits;
    private @Nullable Situation swept;
    private Optional<String> problem = Optional.empty();

    /** A reference changes only with a new record, so nothing becomes garbage while all this stays the same. */
    private record Situation(Inventory inventory, long commits) {}

    public Collector(Loop loop, CatalogWriter writer, CatalogStore catalogStore, ServerContext context) {
        this.loop = loop;
        this.writer = writer;
        this.catalogStore = catalogStore;
        this.objects = context.objects();
        this.logs = context.logs();
        this.manifests = new ManifestStore(objects);
        this.interval = context.settings().get(CoordinatorSettings.COLLECT_INTERVAL);
        writer.onChange(change -> commits++);
    }

    /** The time before the next sweep, which keeps the collector's share of the work the same at any size. */
    public Duration pause() {
        Duration pause = PAUSE_PER_REGION
                .multipliedBy(writer.catalog().regions().size())
                .plus(PAUSE_PER_FILE.multipliedBy(
                        swept == null ? 0 : swept.inventory().files().size()));
        return pause.compareTo(interval) > 0 ? pause : interval;
    }

    /** Why the last sweep did not finish, if it did not. */
    public Optional<String> problem() {
        return problem;
    }

    /** It fails only when it meets a new problem, so that a lasting one is logged once. */
    public CompletableFuture<Void> sweep() {
        return loop.io(() -> Inventory.take(objects, logs))
                .thenCompose(inventory -> {
                    Situation now = new Situation(inventory, commits);
                    // Confirming is also how an idle leader learns that it was deposed.
                    return now.equals(swept)
                            ? writer.confirm()
                            : sweep(inventory).thenRun(() -> swept = now);
                })
                .handle((done, thrown) -> {
                    Optional<String> before = problem;
                    problem = Optional.ofNullable(thrown)
                            .map(failure -> "garbage is not being collected: "
                                    + ServiceException.of(failure).getMessage());
                    if (thrown != null && !problem.equals(before)) {
                        throw ServiceException.of(thrown);
                    }
                    return null;
                });
    }

    private CompletableFuture<Void> sweep(Inventory inventory) {
        return new Survey(loop, writer.catalog(), objects, inventory, (holder, manifest) -> {})
                .run()
                .thenCompose(findings -> writer.confirm().thenCompose(stillLeading -> {
                    if (!findings.unreadable().isEmpty()) {
                        throw findings.unreadable().get(0);
                    }
                    return delete(inventory, findings).thenCompose(deleted -> completeLineages(findings));
                }));
    }

    /** An entry that an older release wrote names no borrowed files, which a repair would then leave to be deleted. */
    private CompletableFuture<Void> completeLineages(Survey.Findings findings) {
        return Steps.done(writer.commit(change -> findings.untraced()
                .forEach((id, files) -> writer.catalog()
                        .region(id)
                        .ifPresent(
                                region -> change.addRegions(region.toBuilder().addAllBorrowed(files))))));
    }

    /** One object that resists must not keep the rest in storage, so failures are reported only at the end. */
    private CompletableFuture<Void> delete(Inventory inventory, Survey.Findings garbage) {
        List<Loop.StorageTask> deletions = new ArrayList<>();
        garbage.orphanFiles().forEach(file -> deletions.add(() -> objects.delete(file)));
        garbage.orphanImages().forEach(image -> deletions.add(() -> objects.delete(image)));
        garbage.orphanLogs().forEach(log -> deletions.add(() -> logs.delete(log)));
        garbage.goneRegions().forEach(region -> deletions.add(() -> manifests.delete(region)));
        inventory.manifestCounts().forEach((region, records) -> {
            if (records > 1 && writer.catalog().region(region).isPresent()) {
                deletions.add(() -> manifests.collect(region));
            }
        });
        deletions.add(catalogStore::collect);
        List<Throwable> failures = new ArrayList<>();
        return Steps.each(
                        deletions,
                        Loop.Threads.METADATA / 4,
                        deletion -> loop.ioTask(deletion).exceptionally(failure -> {
                            failures.add(failure);
                            return null;
                        }))
                .thenCompose(done -> failures.isEmpty() ? Steps.done() : failedFuture(failures.get(0)));
    }
}
