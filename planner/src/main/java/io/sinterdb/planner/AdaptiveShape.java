package io.sinterdb.planner;

import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.proto.internal.PolicyState;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Chooses a region's {@link LevelShape} by Dostoevsky's cost model, in blocks of I/O a second. A shape is kept for a
 * while, and given up only for a clearly cheaper one, so that a workload near a boundary does not flap.
 */
final class AdaptiveShape implements Function<Draft, LevelShape> {
    private static final double WORTHWHILE = 0.8;
    private static final double FALSE_POSITIVES = 0.01;

    /** A smaller region is judged as if it were this large, or its shape would change again and again as it grows. */
    private static final double MIN_FLUSHES = 64;

    private static final List<LevelShape> CANDIDATES = IntStream.of(4, 6, 10)
            .boxed()
            .flatMap(ratio -> IntStream.of(1, ratio / 2, ratio - 1)
                    .boxed()
                    .flatMap(upper ->
                            IntStream.of(1, upper).distinct().mapToObj(last -> new LevelShape(ratio, upper, last))))
            .toList();

    private final long dwellMillis;
    private final long blockBytes;

    AdaptiveShape(Settings table) {
        dwellMillis = table.get(PolicySettings.ADAPTIVE_DWELL).toMillis();
        blockBytes = table.get(TableSettings.BLOCK_SIZE);
    }

    @Override
    public LevelShape apply(Draft draft) {
        PolicyState.Shape kept = draft.state.getShape();
        LevelShape present = draft.state.hasShape()
                ? new LevelShape(kept.getSizeRatio(), kept.getUpperRuns(), kept.getLastRuns())
                : new LevelShape(10, 1, 1);
        PlanningInput.Workload load = draft.input.workload();
        if (draft.files().isEmpty()
                || load.writes() + load.gets() + load.scans() < 1
                || draft.input.nowMillis() - kept.getChosenTime() < dwellMillis) {
            return present;
        }
        LevelShape best = Collections.min(CANDIDATES, Comparator.comparingDouble(shape -> costOf(shape, draft)));
        if (costOf(best, draft) >= WORTHWHILE * costOf(present, draft)) {
            return present;
        }
        draft.state
                .getShapeBuilder()
                .setSizeRatio(best.sizeRatio())
                .setUpperRuns(best.upperRuns())
                .setLastRuns(best.lastRuns())
                .setChosenTime(draft.input.nowMillis());
        return best;
    }

    /** Leaves out the one block that a get reads under any shape. */
    private double costOf(LevelShape shape, Draft draft) {
        double entries = Math.max(
                1,
                draft.files().stream()
                        .mapToLong(file -> file.getStats().getEntries())
                        .sum());
        double blocksPerEntry = draft.files().stream()
                        .mapToLong(file -> file.getStats().getRawBytes())
                        .sum()
                / entries
                / blockBytes;
        double flushes = Math.max(MIN_FLUSHES, (double) FileRefs.bytes(draft.files()) / draft.flushBytes());
        double upperLevels = Math.max(0, Math.log(flushes) / Math.log(shape.sizeRatio()) - 1);
        double rewrites =
                (shape.sizeRatio() - 1) * (upperLevels / (shape.upperRuns() + 1) + 1.0 / (shape.lastRuns() + 1));
        double runs = upperLevels * shape.upperRuns() + shape.lastRuns();
        PlanningInput.Workload load = draft.input.workload();
        return load.writes() * rewrites * blocksPerEntry + (load.gets() * FALSE_POSITIVES + load.scans()) * runs;
    }
}
