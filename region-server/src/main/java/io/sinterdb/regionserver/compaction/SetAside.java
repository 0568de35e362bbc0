package io.sinterdb.regionserver.compaction;

import io.sinterdb.planner.Proposal;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.regionserver.region.Backoff;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Files whose job failed or was cancelled. The planner's proposals leave them alone for a while. */
final class SetAside {
    private static final Backoff BACKOFF = new Backoff(Duration.ofSeconds(30), Duration.ofMinutes(30));

    private record Pause(int failures, long untilNanos) {}

    private final Map<Long, Pause> byFile = new HashMap<>();

    void add(List<FileRef> files, long nowNanos) {
        for (FileRef file : files) {
            Pause last = byFile.get(file.getId());
            int failures = last == null ? 1 : last.failures() + 1;
            byFile.put(
                    file.getId(),
                    new Pause(failures, nowNanos + BACKOFF.after(failures).toNanos()));
        }
    }

    boolean blocks(Proposal proposal, long nowNanos) {
        return proposal.files().stream()
                .map(file -> byFile.get(file.getId()))
                .anyMatch(pause -> pause != null && pause.untilNanos() - nowNanos > 0);
    }

    void retainOnly(List<FileRef> files) {
        if (!byFile.isEmpty()) {
            byFile.keySet().retainAll(JobEdits.idsOf(files));
        }
    }
}
