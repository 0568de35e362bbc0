package io.sinterdb.planner;

import io.sinterdb.proto.internal.FileRef;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Merges runs of similar size, once there are enough of them. */
record SizeTiers(int minRuns, int maxRuns) implements Policy {
    private static final double SIMILAR = 1.5;

    @Override
    public void plan(Draft draft) {
        mergeSimilar(draft, Run.of(draft.files()));
        draft.note("no " + minRuns + " free runs are of similar size");
    }

    void mergeSimilar(Draft draft, List<Run> runs) {
        List<List<Run>> tiers = new ArrayList<>();
        // Runs no larger than a flush count as equal, or uneven flushes would never meet.
        double least = draft.flushBytes();
        for (Run run : runs.stream()
                .filter(run -> draft.areFree(run.files()))
                .sorted(Comparator.comparingLong(Run::bytes))
                .toList()) {
            List<Run> tier = tiers.isEmpty() ? List.of() : tiers.get(tiers.size() - 1);
            if (tier.isEmpty() || run.bytes() > SIMILAR * Math.max(least, (double) Run.bytesOf(tier) / tier.size())) {
                tiers.add(new ArrayList<>());
            }
            tiers.get(tiers.size() - 1).add(run);
        }
        for (List<Run> tier : tiers) {
            if (tier.size() >= minRuns) {
                List<Run> chosen = draft.fitting(tier.subList(0, Math.min(maxRuns, tier.size())), 2);
                join(draft, chosen, chosen.size() + " runs are of similar size");
            }
        }
    }

    /** Makes one run of several. */
    static void join(Draft draft, List<Run> runs, String reason) {
        List<FileRef> files = Run.filesOf(runs);
        draft.combine(files, 1, Proposal.NEW_RUN, draft.outputFor(files), reason);
    }
}
