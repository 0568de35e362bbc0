package io.sinterdb.planner;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.Urgency;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Leveling, tiering and everything between them, by a {@link LevelShape}.
 *
 * <p>Targets are derived upward from the last level's real size, so the upper levels never hold more than a fixed
 * share of the data, and levels above the base are not used at all. A level over its target sinks into the next.
 * Where both are one run, it sinks a file at a time. Otherwise it sinks whole, and joins the next level's newest run
 * until that run has its share of the target.
 */
final class Levels implements Policy {
    static final int LAST = 6;

    private static final int MAX_FILE_JOBS = 4;

    private final Function<Draft, LevelShape> shapeOf;
    private final int levelZeroRuns;

    Levels(Function<Draft, LevelShape> shapeOf, int levelZeroRuns) {
        this.shapeOf = shapeOf;
        this.levelZeroRuns = levelZeroRuns;
    }

    @Override
    public void plan(Draft draft) {
        new Layout(draft).plan();
    }

    @Override
    public int lastLevel() {
        return LAST;
    }

    /** Each level in use gets an equal share of the time. */
    @Override
    public void sink(Draft draft, FileRef file, double deadlineUsed) {
        Layout layout = new Layout(draft);
        int level = file.getLevel();
        int steps = LAST - layout.base + 1;
        if (level < LAST && deadlineUsed * (steps + 1) >= layout.depthOf(level) + 1) {
            layout.sink(
                    level,
                    level == 0 ? draft.free(draft.filesAt(0)) : List.of(file),
                    "delete deadline: its share for level " + level + " is used");
        }
    }

    /** One region's levels at one moment. */
    private final class Layout {
        private final Draft draft;
        private final LevelShape shape;
        private final long lastBytes;
        private final int base;

        Layout(Draft draft) {
            this.draft = draft;
            this.shape = shapeOf.apply(draft);
            List<Run> last = Run.of(draft.filesAt(LAST));
            this.lastBytes = shape.lastRuns() == 1
                    ? Run.bytesOf(last)
                    : Run.largest(last).map(Run::bytes).orElse(0L);
            // A level pays its way once it can hold what level 0 brings, or a little sooner if it sinks by files.
            int level = LAST;
            while (level > 1
                    && targetOf(level - 1)
                            >= (shape.runsAt(level - 1) == 1 ? 0.6 : 1) * levelZeroRuns * draft.flushBytes()) {
                level--;
            }
            this.base = level;
        }

        void plan() {
            List<Integer> due = IntStream.rangeClosed(0, LAST)
                    .boxed()
                    .filter(level -> scoreOf(level) >= 1)
                    .sorted(Comparator.comparingDouble(level -> -scoreOf(level)))
                    .toList();
            for (int level : due) {
                if (level == 0) {
                    sinkLevelZero();
                } else if (level == LAST) {
                    draft.combine(
                            draft.filesAt(LAST),
                            LAST,
                            Proposal.NEW_RUN,
                            outputAt(LAST),
                            "the last level has too many runs");
                } else {
                    sinkLevel(level);
                }
            }
            if (draft.isIdle()) {
                tidy();
            }
            draft.note("level 0 has " + Run.of(draft.filesAt(0)).size() + " of the " + levelZeroRuns
                    + " runs that start a merge, and no level is over its target");
        }

        private double targetOf(int level) {
            return lastBytes / Math.pow(shape.sizeRatio(), LAST - level);
        }

        private int depthOf(int level) {
            return level == 0 ? 0 : Math.max(1, level - base + 1);
        }

        private OutputOptions outputAt(int level) {
            return draft.outputAt(Math.max(1, depthOf(level)));
        }

        private double scoreOf(int level) {
            List<FileRef> files = draft.free(draft.filesAt(level));
            if (files.isEmpty()) {
                return 0;
            }
            if (level == 0) {
                return (double) Run.of(files).size() / levelZeroRuns;
            }
            double crowding = (double) Overlaps.depth(files) / (shape.runsAt(level) + 1);
            if (level == LAST) {
                return crowding;
            }
            return level < base ? 1 : Math.max(crowding, FileRefs.bytes(files) / targetOf(level));
        }

        private void sinkLevelZero() {
            List<Run> runs = draft.fitting(Lists.reverse(Run.of(draft.free(draft.filesAt(0)))), 1);
            List<FileRef> files = Run.filesOf(runs);
            boolean sunk = sink(0, files, "level 0 has " + runs.size() + " runs");
            if (!sunk && runs.size() >= 2 * levelZeroRuns) {
                draft.merge(
                        files,
                        0,
                        Proposal.NEW_RUN,
                        outputAt(base),
                        Urgency.URGENCY_URGENT,
                        "level 0 has " + runs.size() + " runs and the level below is busy");
            }
        }

        private void sinkLevel(int level) {
            String reason = "level " + level + " is over its target";
            List<FileRef> files = draft.free(draft.filesAt(level));
            if (files.isEmpty()) {
                return;
            }
            if (shape.runsAt(level) > 1 || shape.runsAt(level + 1) > 1 || Overlaps.depth(files) > 1) {
                sink(level, Run.filesOf(draft.fitting(Lists.reverse(Run.of(files)), 1)), reason);
                return;
            }
            List<FileRef> below = draft.filesAt(level + 1);
            Map<Long, Double> costs = files.stream()
                    .collect(Collectors.toMap(
                            FileRef::getId,
                            file -> (double) FileRefs.bytes(Overlaps.within(below, file.getRange()))
                                    / Math.max(1, file.getBytes())));
            double excess = FileRefs.bytes(files) - (level < base ? 0 : targetOf(level));
            int jobs = 0;
            for (FileRef file : files.stream()
                    .sorted(Comparator.comparing(file -> requireNonNull(costs.get(file.getId()))))
                    .toList()) {
                if (excess < 0 || jobs == MAX_FILE_JOBS) {
                    return;
                }
                // A cheap file that must wait is worth waiting for: the next cheapest is not taken in its place.
                excess -= file.getBytes();
                jobs++;
                sink(level, List.of(file), reason);
            }
        }

        private boolean sink(int from, List<FileRef> files, String reason) {
            if (files.isEmpty()) {
                return false;
            }
            List<FileRef> deeper = draft.files().stream()
                    .filter(file -> file.getLevel() > from)
                    .toList();
            // Files that overlap nothing below go all the way down, so a load in key order is never rewritten.
            boolean alone = Overlaps.under(deeper, files).isEmpty() && Overlaps.depth(files) == 1;
            int to = alone ? LAST : Math.max(from + 1, base);
            List<Run> runs = Run.of(draft.filesAt(to));
            Optional<Run> joined = shape.runsAt(to) == 1 || alone
                    ? Run.largest(runs)
                    : runs.stream().findFirst().filter(newest -> hasRoom(newest, files));
            List<FileRef> inputs = new ArrayList<>(files);
            inputs.addAll(Overlaps.under(
                    shape.runsAt(to) == 1
                            ? draft.filesAt(to)
                            : joined.map(Run::files).orElse(List.of()),
                    files));
            addRunNeighbours(inputs, joined);
            OutputOptions output =
                    outputAt(to).toBuilder().addAllCutKeys(cutKeys(inputs, to)).build();
            return draft.combine(inputs, to, joined.map(Run::id).orElse(Proposal.NEW_RUN), output, reason);
        }

        /** Files of other runs can widen the output, which must not overlap the run that it joins. */
        private void addRunNeighbours(List<FileRef> inputs, Optional<Run> joined) {
            joined.ifPresent(run -> inputs.addAll(Overlaps.under(run.files(), inputs).stream()
                    .filter(file -> !inputs.contains(file))
                    .toList()));
        }

        private boolean hasRoom(Run newest, List<FileRef> incoming) {
            return newest.bytes() + FileRefs.bytes(incoming) / 2.0
                    < targetOf(newest.level()) / shape.runsAt(newest.level());
        }

        /**
         * Ends output files where files of the next level start, so that sinking one later drags in no file that it
         * only touches. The cuts lie a little closer than the target size, so that they come before it does.
         */
        private List<ByteString> cutKeys(List<FileRef> inputs, int level) {
            List<ByteString> cuts = new ArrayList<>();
            if (level == LAST || shape.runsAt(level) > 1 || shape.runsAt(level + 1) > 1) {
                return cuts;
            }
            List<FileRef> below = Overlaps.clusters(Overlaps.under(draft.filesAt(level + 1), inputs)).stream()
                    .map(cluster -> cluster.get(0))
                    .toList();
            KeyRange rest = FileRefs.span(inputs);
            for (FileRef file : below.subList(Math.min(1, below.size()), below.size())) {
                KeyRange part = rest.withEnd(file.getRange().getStart().toByteArray());
                if (inputs.stream()
                                .mapToLong(input -> FileRefs.bytesWithin(input, part))
                                .sum()
                        >= outputAt(level).getTargetFileBytes() / 2) {
                    cuts.add(file.getRange().getStart());
                    rest = rest.withStart(part.end());
                }
            }
            return cuts;
        }

        /** Work that only an idle region is worth. */
        private void tidy() {
            for (int level = 1; level <= LAST; level++) {
                List<FileRef> files = draft.filesAt(level);
                List<Run> runs = Run.of(files);
                if (runs.size() > 1 && Overlaps.depth(files) == 1) {
                    draft.move(files, level, runs.get(0).id(), "level " + level + " has runs that do not overlap");
                }
            }
            List<FileRef> flushed = draft.filesAt(0);
            boolean leveled = shape.upperRuns() == 1 && shape.lastRuns() == 1;
            if (draft.isIdle() && leveled && draft.isQuiet() && FileRefs.bytes(flushed) > lastBytes / 8) {
                sink(0, flushed, "level 0 holds a large share of a quiet region");
            }
        }
    }
}
