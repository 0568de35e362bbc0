package io.sinterdb.coordinator.table;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.coordinator.assignment.Servers;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.planner.Planners;
import io.sinterdb.planner.Run;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.FileStats;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.RegionDetail;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.RegionRequest;
import io.sinterdb.proto.v1.Explanation;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.ToLongFunction;

/** Explains how a table's files are laid out, from what its servers know at the time of the call. */
public final class Explainer {
    private static final int REGIONS_AT_ONCE = 64;
    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    private final Catalog catalog;
    private final Servers servers;
    private final StatusReporter reporter;

    public Explainer(Catalog catalog, Servers servers, StatusReporter reporter) {
        this.catalog = catalog;
        this.servers = servers;
        this.reporter = reporter;
    }

    public CompletableFuture<Explanation> explain(String table) {
        return reporter.describe(table).thenCompose(info -> {
            Explanation.Builder explanation =
                    Explanation.newBuilder().setPolicy(info.getEffectiveSettingsOrThrow(PolicySettings.POLICY.name()));
            info.getRegionsList()
                    .forEach(status -> explanation.addRegionsBuilder().setStatus(status));
            return Steps.each(explanation.getRegionsBuilderList(), REGIONS_AT_ONCE, this::inspect)
                    .thenApply(inspected -> explanation.build());
        });
    }

    /** Fills in everything but the status. */
    static Explanation.Region of(RegionDetail detail) {
        Manifest manifest = detail.getManifest();
        List<FileRef> files = manifest.getFilesList();
        List<Run> runs = Run.of(files);
        return Explanation.Region.newBuilder()
                .addAllRuns(runs.stream().map(Explainer::summaryOf).toList())
                .addAllJobs(manifest.getJobsList().stream().map(Job::getReason).toList())
                .addAllNext(detail.getNextList())
                .setFlushedBytes(manifest.getFlushedBytes())
                .setCompactedBytes(manifest.getCompactedBytes())
                .setEntries(total(files, FileStats::getEntries))
                .setRawBytes(total(files, FileStats::getRawBytes))
                .setTombstones(total(files, FileStats::getTombstones))
                .setDepth(Planners.depthOf(files))
                .setGets(detail.getReport().getGets())
                .setScans(detail.getReport().getScans())
                .setWrites(detail.getReport().getWrites())
                .setFilesSearched(detail.getFilesSearched())
                .setLiveBytes(liveBytes(runs))
                .build();
    }

    /** A region that has just moved or split keeps its status alone, as one that is not served does. */
    private CompletableFuture<Void> inspect(Explanation.Region.Builder explained) {
        RegionEntry region = catalog.region(explained.getStatus().getId()).orElse(null);
        if (region == null || explained.getStatus().getServer().isEmpty()) {
            return Steps.done();
        }
        RegionRequest request =
                RegionRequest.newBuilder().setRegion(region.getId()).build();
        return servers.call(region.getIncarnation(), RegionControlGrpc.getInspectMethod(), request, TIMEOUT)
                .exceptionally(failure -> RegionDetail.getDefaultInstance())
                .thenAccept(detail -> explained.mergeFrom(of(detail)));
    }

    private static Explanation.Run summaryOf(Run run) {
        return Explanation.Run.newBuilder()
                .setLevel(run.level())
                .setFiles(run.files().size())
                .setBytes(run.bytes())
                .setSpan(FileRefs.span(run.files()).toProto())
                .build();
    }

    /** Takes whatever overlaps the largest run for newer versions of its keys, and the rest for new keys. */
    private static long liveBytes(List<Run> runs) {
        List<FileRef> largest = Run.largest(runs).map(Run::files).orElse(List.of());
        List<KeyRange> covered = largest.stream().map(FileRefs::range).toList();
        return FileRefs.bytes(largest)
                + Run.filesOf(runs).stream()
                        .filter(file -> covered.stream().noneMatch(FileRefs.range(file)::overlaps))
                        .mapToLong(FileRef::getBytes)
                        .sum();
    }

    /** Statistics describe a whole file, of which a region may use only a part. */
    private static long total(List<FileRef> files, ToLongFunction<FileStats> figure) {
        return Math.round(files.stream()
                .mapToDouble(
                        file -> figure.applyAsLong(file.getStats()) * ((double) file.getBytes() / file.getLength()))
                .sum());
    }
}
