package io.sinterdb.coordinator.upkeep;

import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.storage.LogStore;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogStore;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.coordinator.snapshot.Copies;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.VerifyReport;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Reads the catalog and every manifest, snapshot, file and log. The cluster goes on working, and may let a file or a
 * part of a log go meanwhile, so a failed read counts only if a second survey still needs what it was for.
 */
public final class Verifier {
    private static final int MAX_LINES = 1000;

    private final Loop loop;
    private final CatalogWriter writer;
    private final Catalog catalog;
    private final ObjectStore objects;
    private final LogStore logs;

    public Verifier(Loop loop, CatalogWriter writer, ObjectStore objects, LogStore logs) {
        this.loop = loop;
        this.writer = writer;
        this.catalog = writer.catalog();
        this.objects = objects;
        this.logs = logs;
    }

    public CompletableFuture<VerifyReport> verify() {
        return loop.io(() -> Inventory.take(objects, logs)).thenCompose(inventory -> new Run(inventory).start());
    }

    private final class Run {
        private final Inventory inventory;
        private final NavigableMap<String, FileRef> files = new TreeMap<>();
        private final Map<String, String> damagedFiles = new HashMap<>();
        private final NavigableSet<Long> doubtfulLogs = new TreeSet<>();
        private final NavigableSet<String> damage = new TreeSet<>();
        private final VerifyReport.Builder report = VerifyReport.newBuilder();

        Run(Inventory inventory) {
            this.inventory = inventory;
        }

        CompletableFuture<VerifyReport> start() {
            return loop.io(() -> new CatalogStore(objects, 0).load())
                    .handle((loaded, failure) -> failure != null && noteDamage(failure))
                    .thenCompose(checked -> survey((holder, manifest) ->
                            manifest.getFilesList().forEach(file -> files.put(file.getName(), file))))
                    .thenCompose(first -> readFiles().thenCompose(read -> readLogs(first)))
                    .thenCompose(read -> survey(this::blame))
                    .thenCompose(second -> readDoubtfulLogsAgain(second)
                            .thenCompose(read -> confirmLead())
                            .thenApply(leading -> finish(second)));
        }

        /**
         * To a deposed leader, what its successor has collected looks like damage, and what it has added like orphans.
         * Confirming waits for commits, so it is passed over while they fail: that is when a report is most wanted.
         */
        private CompletableFuture<?> confirmLead() {
            Optional<ServiceException> problem = writer.problem();
            if (problem.isPresent()) {
                report.addWarnings("this report is unsure, since the coordinator may no longer lead: "
                        + problem.get().getMessage());
                return Steps.done();
            }
            return writer.confirm().handle((leading, failure) -> failure != null && noteDamage(failure));
        }

        private CompletableFuture<Survey.Findings> survey(Survey.Visitor visitor) {
            return new Survey(loop, catalog, objects, inventory, visitor).run();
        }

        private CompletableFuture<Void> readFiles() {
            return Steps.each(
                    files.values(),
                    Loop.Threads.BULK,
                    file -> loop.bulk(() -> Copies.damageTo(objects, file)).thenAccept(found -> {
                        report.setFiles(report.getFiles() + 1).setBytes(report.getBytes() + file.getLength());
                        found.ifPresent(cause -> damagedFiles.put(file.getName(), cause.getMessage()));
                    }));
        }

        private CompletableFuture<Void> readLogs(Survey.Findings findings) {
            NavigableSet<Long> all = new TreeSet<>(findings.replayPositions().keySet());
            inventory.logs().stream().filter(log -> !catalog.isGone(log)).forEach(all::add);
            report.setLogs(all.size());
            return Steps.each(
                    all,
                    Loop.Threads.BULK,
                    log -> readLog(log, findings).exceptionally(failure -> {
                        doubtfulLogs.add(log);
                        return null;
                    }));
        }

        private CompletableFuture<Void> readDoubtfulLogsAgain(Survey.Findings findings) {
            doubtfulLogs.retainAll(findings.replayPositions().keySet());
            return Steps.each(
                    doubtfulLogs,
                    1,
                    log -> readLog(log, findings).handle((read, failure) -> failure != null && noteDamage(failure)));
        }

        /** A log that is being written always ends in the middle, so only a dead one's tail is worth a warning. */
        private CompletableFuture<Void> readLog(long log, Survey.Findings findings) {
            long from = findings.replayPositions().getOrDefault(log, 0L);
            boolean dead = catalog.isGone(log);
            return loop.bulk(() -> logs.read(log, from, batch -> {}))
                    .thenAccept(warning -> warning.filter(tail -> dead).ifPresent(report::addWarnings));
        }

        private void blame(Supplier<String> holder, Manifest manifest) {
            for (FileRef file : manifest.getFilesList()) {
                String cause = damagedFiles.get(file.getName());
                if (cause != null) {
                    damage.add(cause + "; it holds keys " + FileRefs.range(file) + " for " + holder.get());
                }
            }
        }

        /** Storage that fails to answer says nothing of what it holds, so that fails the whole check. */
        private boolean noteDamage(Throwable thrown) {
            ServiceException failure = ServiceException.of(thrown);
            if (failure.code() != Code.CORRUPT) {
                throw failure;
            }
            return damage.add(failure.getMessage());
        }

        private VerifyReport finish(Survey.Findings findings) {
            findings.unreadable().forEach(this::noteDamage);
            List<String> orphans = new ArrayList<>();
            if (findings.unreadable().isEmpty()) {
                orphans.addAll(findings.orphanFiles());
                orphans.addAll(findings.orphanImages());
                findings.goneRegions().forEach(region -> orphans.add(ManifestStore.DIRECTORY + "/" + region));
                findings.orphanLogs().forEach(log -> orphans.add("log/" + log));
            }
            inventory.files().stream().filter(this::isForeign).forEach(orphans::add);
            return report.setManifests(catalog.regions().size())
                    .addAllDamage(shorten(damage, "damaged"))
                    .addAllOrphans(shorten(orphans, "orphans"))
                    .build();
        }

        /** The collector never touches these, since this cluster cannot have written them. */
        private boolean isForeign(String file) {
            return FileNames.regionOf(file)
                    .filter(region -> region < catalog.nextId())
                    .isEmpty();
        }

        private List<String> shorten(Collection<String> lines, String kind) {
            if (lines.size() > MAX_LINES) {
                report.addWarnings((lines.size() - MAX_LINES) + " more are " + kind + " than this report names");
            }
            return lines.stream().limit(MAX_LINES).toList();
        }
    }
}
