package io.sinterdb.planner;

import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Urgency;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/**
 * Gets deleted and expired values out of every file in time, as Lethe does. A tombstone sinks a level as each share
 * of the time passes, and is merged with everything under it only if that has not been enough.
 */
record DeleteDeadline(long deadlineMillis, Policy policy) {
    /** The rest is for the merge itself, the handover and the collector. */
    private static final double PLANNERS_SHARE = 0.4;

    void plan(Draft draft) {
        Map<FileRef, Double> used = new LinkedHashMap<>();
        draft.files().stream()
                .sorted(Comparator.comparingLong(DeleteDeadline::deletionTime))
                .forEach(file -> used.put(
                        file, (draft.input.nowMillis() - deletionTime(file)) / (PLANNERS_SHARE * deadlineMillis)));
        used.forEach((file, share) -> {
            if (share >= 1 && draft.isFree(file)) {
                List<FileRef> files = Rewrites.purgeOf(file, draft);
                if (!Rewrites.merge(draft, files, Urgency.URGENCY_URGENT, "delete deadline")) {
                    draft.reserve(files);
                }
            }
        });
        used.forEach((file, share) -> {
            if (share > 0 && draft.isFree(file)) {
                policy.sink(draft, file, share);
            }
        });
        // This region cannot know what the other users of a shared file have deleted.
        for (FileRef file : draft.files()) {
            if (file.getClipped() && draft.isFree(file)) {
                Rewrites.merge(
                        draft,
                        List.of(file),
                        Urgency.URGENCY_URGENT,
                        "delete deadline: a file is shared since a split");
            }
        }
    }

    private static long deletionTime(FileRef file) {
        return LongStream.of(
                        file.getPendingDeletionTime(),
                        file.getStats().getOldestTombstoneTime(),
                        file.getStats().getEarliestExpiry())
                .filter(time -> time != 0)
                .min()
                .orElse(Long.MAX_VALUE);
    }
}
