package io.sinterdb.planner;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * PebblesDB's fragmented tree. Guard keys partition each level, and a level's guards also cut every deeper one. The
 * files under a guard may overlap. When they are too many they are merged, cut at the next level's guards, and
 * appended there without rewriting what it holds. Only the last level merges in place.
 */
record Guarded(int runsPerGuard) implements Policy {
    private static final int MAX_GUARDS = 4096;

    @Override
    public void plan(Draft draft) {
        int last = draft.files().stream().mapToInt(FileRef::getLevel).max().orElse(0);
        for (int level = 0; level <= last; level++) {
            List<FileRef> files = draft.free(draft.filesAt(level));
            for (List<FileRef> cluster : level == 0 ? List.of(files) : Overlaps.clusters(files)) {
                int depth = level == 0 ? Run.of(cluster).size() : Overlaps.depth(cluster);
                if (depth >= runsPerGuard) {
                    List<Run> runs = Run.of(cluster);
                    // The last level gets another below it once its oldest run has outgrown those that arrive.
                    boolean outgrown = Run.largest(runs).orElseThrow().bytes()
                            >= (runsPerGuard - 1) * runs.get(0).bytes();
                    int to = Math.min(Levels.LAST, level == 0 || level < last || outgrown ? level + 1 : level);
                    List<FileRef> chosen = Run.filesOf(draft.fitting(runs, 2));
                    OutputOptions output = draft.outputAt(to);
                    draft.combine(
                            chosen,
                            to,
                            Proposal.NEW_RUN,
                            output.toBuilder()
                                    .addAllCutKeys(guardsFor(draft, chosen, to, output.getTargetFileBytes()))
                                    .setTargetFileBytes(2 * output.getTargetFileBytes())
                                    .build(),
                            "a guard of level " + level + " holds " + depth + " runs");
                }
            }
        }
        draft.note("no guard holds " + runsPerGuard + " runs");
    }

    @Override
    public int lastLevel() {
        return Levels.LAST;
    }

    /** Returns the level's guards, after sampling more wherever the output would exceed a file between two. */
    private static List<ByteString> guardsFor(Draft draft, List<FileRef> inputs, int level, long fileBytes) {
        KeyRange held = FileRefs.span(draft.files());
        NavigableMap<byte[], Integer> guards = new TreeMap<>(Keys.ORDER);
        draft.state.getGuardsList().forEach(guard -> guards.put(guard.getKey().toByteArray(), guard.getLevel()));
        guards.keySet().removeIf(key -> !held.contains(key));

        KeyRange span = FileRefs.span(inputs);
        List<byte[]> starts = new ArrayList<>(List.of(span.start()));
        starts.addAll(cutting(guards, level, span));
        for (int i = 0; i < starts.size() && guards.size() < MAX_GUARDS; i++) {
            KeyRange part = new KeyRange(starts.get(i), i + 1 < starts.size() ? starts.get(i + 1) : span.end());
            long parts = Math.round((double) FileRefs.bytes(FileRefs.clip(inputs, part)) / fileBytes);
            for (byte[] key : FileRefs.cutKeys(inputs, part, (int) Math.min(Math.max(parts, 1), MAX_GUARDS))) {
                // A deeper guard that is promoted splits no deeper file.
                byte[] deeper = guards.ceilingKey(key);
                guards.put(deeper != null && part.contains(deeper) ? deeper : key, level);
            }
        }
        draft.state.clearGuards();
        guards.forEach((key, from) ->
                draft.state.addGuardsBuilder().setKey(ByteString.copyFrom(key)).setLevel(from));
        return cutting(guards, level, span).stream().map(ByteString::copyFrom).toList();
    }

    private static List<byte[]> cutting(NavigableMap<byte[], Integer> guards, int level, KeyRange span) {
        return guards.tailMap(span.start(), false).entrySet().stream()
                .filter(guard -> guard.getValue() <= level && span.endsAfter(guard.getKey()))
                .map(Map.Entry::getKey)
                .toList();
    }
}
