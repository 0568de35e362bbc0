package io.sinterdb.planner;

import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.Compression;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import java.util.List;

/** RocksDB's universal style: merges runs that are neighbours in age, for space first, then sizes, then count. */
final class Universal implements Policy {
    private final int triggerRuns;
    private final int minWidth;
    private final int maxWidth;
    private final double sizeRatio;
    private final boolean comparesWithTotal;
    private final double maxExtraSpace;
    private final double compressedShare;

    Universal(Settings table) {
        triggerRuns = table.get(PolicySettings.MIN_RUNS);
        minWidth = table.get(PolicySettings.UNIVERSAL_MIN_WIDTH);
        maxWidth = table.get(PolicySettings.MAX_RUNS);
        sizeRatio = 1 + table.get(PolicySettings.UNIVERSAL_SIZE_RATIO) / 100.0;
        comparesWithTotal = table.get(PolicySettings.UNIVERSAL_STOP_STYLE) == PolicySettings.StopStyle.TOTAL_SIZE;
        maxExtraSpace = table.get(PolicySettings.UNIVERSAL_MAX_EXTRA_SPACE) / 100.0;
        compressedShare = table.get(PolicySettings.UNIVERSAL_COMPRESSED_SHARE) / 100.0;
    }

    @Override
    public void plan(Draft draft) {
        List<Run> runs = Run.of(draft.files());
        List<Run> free =
                runs.stream().takeWhile(run -> draft.areFree(run.files())).toList();
        draft.note("there are " + runs.size() + " runs, of sizes that call for no merge");
        if (runs.size() > 1 && free.size() == runs.size()) {
            long oldest = runs.get(runs.size() - 1).bytes();
            if (Run.bytesOf(runs) - oldest > maxExtraSpace * oldest) {
                merge(draft, runs, runs, "newer runs take more than universal.max-extra-space");
                return;
            }
        }
        if (runs.size() < triggerRuns) {
            return;
        }
        for (int first = 0; first < free.size(); first++) {
            List<Run> window = draft.fitting(similarFrom(free.subList(first, free.size())), minWidth);
            if (window.size() >= minWidth) {
                merge(draft, runs, window, window.size() + " runs are within the size ratio");
                return;
            }
        }
        int width = Math.min(Math.min(free.size() - triggerRuns + 1, maxWidth), free.size());
        if (width >= 2) {
            merge(draft, runs, draft.fitting(free.subList(0, width), 2), "there are " + runs.size() + " runs");
        }
    }

    private List<Run> similarFrom(List<Run> runs) {
        int width = 1;
        for (; width < Math.min(runs.size(), maxWidth); width++) {
            long next = runs.get(width).bytes();
            long sofar = comparesWithTotal
                    ? Run.bytesOf(runs.subList(0, width))
                    : runs.get(width - 1).bytes();
            if (next > sofar * sizeRatio || (!comparesWithTotal && sofar > next * sizeRatio)) {
                break;
            }
        }
        return runs.subList(0, width);
    }

    private void merge(Draft draft, List<Run> all, List<Run> window, String reason) {
        List<FileRef> files = Run.filesOf(window);
        long older = Run.bytesOf(all.subList(all.indexOf(window.get(window.size() - 1)) + 1, all.size()));
        OutputOptions.Builder output = draft.outputFor(files).toBuilder();
        if (older >= compressedShare * Run.bytesOf(all)) {
            output.setCompression(Compression.COMPRESSION_NONE);
        }
        draft.combine(files, 1, Proposal.NEW_RUN, output.build(), reason);
    }
}
