package io.sinterdb.regionserver.hosting;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.planner.Plan;
import io.sinterdb.planner.Proposal;
import io.sinterdb.planner.Run;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionDetail;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.regionserver.compaction.Compactor;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.tree.Frontier;
import io.sinterdb.regionserver.write.Throttle;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Describes a region to the coordinator, from any thread and without blocking. */
final class RegionReporter {
    /** The part of a report that depends on the manifest alone, which changes far less often than it is asked for. */
    private record Shape(Manifest manifest, RegionReport report) {}

    private final Region region;
    private final Throttle throttle;
    private final Compactor compactor;
    private volatile @Nullable Shape shape;

    RegionReporter(Region region, Throttle throttle, Compactor compactor) {
        this.region = region;
        this.throttle = throttle;
        this.compactor = compactor;
    }

    RegionReport report() {
        RegionReport.Builder report = shape().toBuilder()
                .setState(
                        switch (region.state()) {
                            case OPENING -> RegionReport.State.OPENING;
                            case SERVING -> RegionReport.State.SERVING;
                            case CLOSING, CLOSED -> RegionReport.State.CLOSING;
                        })
                .setTableVersion(region.config().table().getVersion())
                .setMemtableBytes(region.tree().current().memtableBytes())
                .setGets(region.load().gets())
                .setScans(region.load().scans())
                .setWrites(region.load().writes())
                .setStall(throttle.describe())
                .setProblem(region.problems().describe())
                .setPendingBytes(compactor.lastPlan().pendingBytes())
                .setLoadSplitKey(splitKey(region.load().medianKey()));
        report.setJobs(Math.max(report.getJobs(), compactor.unfinished()));
        for (Frontier frontier : region.tree().frontiers()) {
            long behind = frontier.key().length == 0
                    ? 0
                    : FileRefs.bytes(
                            FileRefs.clip(frontier.outputs(), frontier.range().withEnd(frontier.key())));
            report.addHandoversBuilder()
                    .setJob(frontier.job())
                    .setRange(frontier.range().toProto())
                    .setFrontier(ByteString.copyFrom(frontier.key()))
                    .setProgress((double) behind / Math.max(1, FileRefs.bytes(frontier.outputs())));
        }
        return report.build();
    }

    RegionDetail detail() {
        Plan plan = compactor.lastPlan();
        return RegionDetail.newBuilder()
                .setManifest(region.manifest().current().toBuilder().clearClients())
                .setReport(report())
                .addAllNext(
                        plan.proposals().stream().map(RegionReporter::describe).toList())
                .addAllNext(plan.note().isEmpty() ? List.of() : List.of(plan.note()))
                .setFilesSearched(region.tree().filesSearched())
                .build();
    }

    private RegionReport shape() {
        Manifest manifest = region.manifest().current();
        Shape known = shape;
        if (known == null || !known.manifest().equals(manifest)) {
            known = new Shape(manifest, shapeOf(manifest));
            shape = known;
        }
        return known.report();
    }

    private RegionReport shapeOf(Manifest manifest) {
        List<FileRef> files = manifest.getFilesList();

        RegionReport.Builder report = RegionReport.newBuilder()
                .setRegion(region.id())
                .setEpoch(region.epoch())
                .setFiles(files.size())
                .setFileBytes(FileRefs.bytes(files))
                .setJobs(manifest.getJobsCount())
                .setFlushedBytes(manifest.getFlushedBytes())
                .setCompactedBytes(manifest.getCompactedBytes())
                .setSizeSplitKey(splitKey(
                        FileRefs.cutKeys(files, region.range(), 2).stream().findFirst()));
        Run.of(files).stream()
                .sorted(Comparator.comparingInt(Run::level).thenComparingLong(run -> -run.id()))
                .forEach(run -> report.addRunsBuilder()
                        .setLevel(run.level())
                        .setFiles(run.files().size())
                        .setBytes(run.bytes()));
        return report.build();
    }

    private ByteString splitKey(Optional<byte[]> middle) {
        return middle.map(key -> region.config().grouping().groupOf(key).start())
                .filter(key -> Keys.compare(key, region.range().start()) > 0
                        && region.range().endsAfter(key))
                .map(ByteString::copyFrom)
                .orElse(ByteString.EMPTY);
    }

    private static String describe(Proposal proposal) {
        String verb =
                proposal instanceof Proposal.Merge ? "merge" : proposal instanceof Proposal.Move ? "move" : "drop";
        return verb + " " + proposal.files().size() + " files: " + proposal.reason();
    }
}
