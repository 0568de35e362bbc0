package io.sinterdb.regionserver.compaction;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.manifest.Pieces;
import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.planner.Proposal;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.regionserver.region.ManifestWriter;
import io.sinterdb.regionserver.region.TableConfig;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** How plans and their results change a manifest. Pure. */
final class JobEdits {
    private JobEdits() {}

    static void apply(Manifest.Builder manifest, Proposal proposal, TableConfig table, long nowMillis) {
        Set<Long> ids = idsOf(proposal.files());
        if (proposal instanceof Proposal.Merge merge) {
            manifest.addJobs(jobOf(manifest, merge, table, nowMillis));
        } else if (proposal instanceof Proposal.Move move) {
            long run = runOf(manifest, move.run());
            manifest.getFilesBuilderList().stream()
                    .filter(file -> ids.contains(file.getId()))
                    .forEach(file -> file.setLevel(move.level()).setRun(run));
        } else {
            replaceFiles(manifest, ids, List.of());
        }
    }

    /** Commits the pieces, which tile the job's range or a prefix of it. The job goes on with whatever is left. */
    static void commit(Manifest.Builder manifest, Job job, List<Piece> pieces) {
        KeyRange range = KeyRange.of(job.getRange());
        byte[] end = Pieces.range(pieces.get(pieces.size() - 1)).end();
        boolean whole = Arrays.equals(end, range.end());
        List<FileRef> remaining = whole ? List.of() : FileRefs.clip(job.getInputsList(), range.withStart(end));
        replaceFiles(manifest, idsOf(job.getInputsList()), remaining);
        for (FileRef output : outputsOf(pieces)) {
            manifest.addFiles(output.toBuilder()
                    .setId(ManifestWriter.nextId(manifest))
                    .setLevel(job.getOutputLevel())
                    .setRun(job.getOutputRun())
                    .setPendingDeletionTime(pendingDeletionTime(job, output)));
            manifest.setCompactedBytes(manifest.getCompactedBytes() + output.getLength());
        }
        remove(manifest, job.getId());
        if (!whole) {
            manifest.addJobs(job.toBuilder()
                    .setRange(range.withStart(end).toProto())
                    .clearInputs()
                    .addAllInputs(remaining));
        }
    }

    /** Forgets a job, which frees its inputs and makes garbage of whatever it wrote. */
    static void remove(Manifest.Builder manifest, long job) {
        List<Job> others = manifest.getJobsList().stream()
                .filter(other -> other.getId() != job)
                .toList();
        manifest.clearJobs().addAllJobs(others);
    }

    static void release(Manifest.Builder manifest, Set<String> names) {
        List<String> kept = manifest.getRetiredList().stream()
                .filter(name -> !names.contains(name))
                .toList();
        manifest.clearRetired().addAllRetired(kept);
    }

    static List<FileRef> outputsOf(List<Piece> pieces) {
        return pieces.stream().filter(Piece::hasFile).map(Piece::getFile).toList();
    }

    static Set<Long> idsOf(List<FileRef> files) {
        return files.stream().map(FileRef::getId).collect(Collectors.toSet());
    }

    private static Job jobOf(Manifest.Builder manifest, Proposal.Merge merge, TableConfig table, long nowMillis) {
        KeyRange range = FileRefs.span(merge.files());
        Set<Long> inputs = idsOf(merge.files());
        long newest = merge.files().stream()
                .mapToLong(file -> file.getStats().getMaxSequence())
                .max()
                .orElseThrow();
        Job.Builder job = Job.newBuilder()
                .setRegion(manifest.getRegion())
                .setId(ManifestWriter.nextId(manifest))
                .setTable(table.name())
                .setRange(range.toProto())
                .addAllInputs(merge.files())
                .setTime(nowMillis)
                .setOutput(merge.output())
                .setOutputLevel(merge.level())
                .setOutputRun(runOf(manifest, merge.run()))
                .setFilter(table.settings().get(CompactionSettings.FILTER))
                .setReadAheadBytes(Math.toIntExact(table.settings().get(CompactionSettings.READ_AHEAD)))
                .setIncremental(merge.incremental())
                .setUrgency(merge.urgency())
                .setReason(merge.reason());
        // Files that come later hold only newer versions, or a part of what these hold, so the list stays true.
        for (FileRef file : manifest.getFilesList()) {
            if (!inputs.contains(file.getId())
                    && file.getStats().getMinSequence() < newest
                    && FileRefs.range(file).overlaps(range)) {
                job.addOutsidersBuilder()
                        .setRange(file.getRange())
                        .setMinSequence(file.getStats().getMinSequence());
            }
        }
        return job.build();
    }

    /** A deletion stays pending for as long as a file outside the job may hold the value. */
    private static long pendingDeletionTime(Job job, FileRef output) {
        return FileRefs.clip(job.getInputsList(), FileRefs.range(output)).stream()
                .filter(input -> input.getPendingDeletionTime() != 0)
                .filter(input -> job.getOutsidersList().stream()
                        .anyMatch(outsider ->
                                outsider.getMinSequence() < input.getStats().getMaxSequence()
                                        && KeyRange.of(outsider.getRange()).overlaps(FileRefs.range(input))))
                .mapToLong(FileRef::getPendingDeletionTime)
                .min()
                .orElse(0);
    }

    private static long runOf(Manifest.Builder manifest, long asked) {
        return asked == Proposal.NEW_RUN ? ManifestWriter.nextId(manifest) : asked;
    }

    private static void replaceFiles(Manifest.Builder manifest, Set<Long> ids, List<FileRef> replacements) {
        List<FileRef> others = manifest.getFilesList().stream()
                .filter(file -> !ids.contains(file.getId()))
                .toList();
        manifest.clearFiles().addAllFiles(others).addAllFiles(replacements);
    }
}
