package io.sinterdb.planner;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Keeps runs apart by the window of write time that they end in. The open window is size-tiered, and a closed one
 * becomes one run.
 *
 * @param perTier how many windows make one of the next size, or 1 if windows never widen
 */
record TimeWindows(SizeTiers tiers, long windowMillis, int perTier) implements Policy {
    @Override
    public void plan(Draft draft) {
        long now = draft.input.nowMillis();
        Map<Long, List<Run>> byStart = new TreeMap<>();
        Run.of(draft.files())
                .forEach(run -> byStart.computeIfAbsent(
                                startOf(Math.min(run.maxWriteTime(), now), now), start -> new ArrayList<>())
                        .add(run));
        byStart.forEach((start, runs) -> {
            if (start == startOf(now, now)) {
                tiers.mergeSimilar(draft, runs);
            } else if (runs.size() > 1) {
                SizeTiers.join(
                        draft,
                        draft.fitting(runs.subList(0, Math.min(runs.size(), tiers.maxRuns())), 2),
                        "a closed window has " + runs.size() + " runs");
            } else if (runs.get(0).level() == 0) {
                draft.move(runs.get(0).files(), 1, Proposal.NEW_RUN, "its window has closed");
            }
        });
        draft.note("each of " + byStart.size() + " windows is in shape");
    }

    @Override
    public boolean keepsTimeOrder() {
        return true;
    }

    /** A window widens once the wider window that holds it has closed too. */
    private long startOf(long time, long now) {
        long width = windowMillis;
        while (perTier > 1 && time / (width * perTier) < now / (width * perTier)) {
            width *= perTier;
        }
        return time - time % width;
    }
}
