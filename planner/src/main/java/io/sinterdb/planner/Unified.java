package io.sinterdb.planner;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.Urgency;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Cassandra's unified strategy. A run's level follows from its density: the size that it would have if it covered
 * every shard. Outputs are cut at fixed shard bounds, so the files of one level fall into clusters that can be
 * merged side by side.
 */
record Unified(List<Integer> scaling, int shards) implements Policy {
    @Override
    public void plan(Draft draft) {
        List<ByteString> bounds = draft.state.getShardBoundsList().stream()
                .filter(bound -> draft.input.range().contains(bound.toByteArray()))
                .toList();
        Map<Integer, List<FileRef>> levels = new TreeMap<>();
        Run.of(draft.files())
                .forEach(run -> levels.computeIfAbsent(levelOf(run, bounds, draft), level -> new ArrayList<>())
                        .addAll(run.files()));
        levels.forEach((level, files) -> {
            int threshold = 2 + Math.max(0, scalingAt(level));
            for (List<FileRef> cluster : clustersByShard(draft.free(files), bounds)) {
                if (Overlaps.depth(cluster) >= threshold) {
                    List<FileRef> chosen = Run.filesOf(draft.fitting(Run.of(cluster), 2));
                    OutputOptions output = draft.outputAt(level + 1).toBuilder()
                            .addAllCutKeys(shardBounds(draft, bounds))
                            .build();
                    draft.merge(
                            chosen,
                            1,
                            Proposal.NEW_RUN,
                            output,
                            Urgency.URGENCY_NORMAL,
                            "density level " + level + " is " + Overlaps.depth(cluster) + " deep");
                }
            }
        });
        draft.note("no density level is deep enough in any shard");
    }

    /** Joins the clusters that start in one shard, so that a shard's output is one run. */
    private static Collection<List<FileRef>> clustersByShard(List<FileRef> files, List<ByteString> bounds) {
        Map<Long, List<FileRef>> byShard = new TreeMap<>();
        Overlaps.clusters(files)
                .forEach(cluster -> byShard.computeIfAbsent(
                                shardOf(FileRefs.range(cluster.get(0)).start(), bounds), shard -> new ArrayList<>())
                        .addAll(cluster));
        return byShard.values();
    }

    /** The bounds are sampled at the first merge, and again only if splits have taken most of them. */
    private List<ByteString> shardBounds(Draft draft, List<ByteString> bounds) {
        if (2 * (bounds.size() + 1) > shards && bounds.size() < shards) {
            return bounds;
        }
        List<ByteString> sampled = FileRefs.cutKeys(draft.files(), draft.input.range(), shards).stream()
                .map(ByteString::copyFrom)
                .toList();
        draft.state.clearShardBounds().addAllShardBounds(sampled);
        return sampled;
    }

    private int levelOf(Run run, List<ByteString> bounds, Draft draft) {
        long touched = run.level() == 0
                ? bounds.size() + 1
                : run.files().stream()
                        .map(file -> shardOf(FileRefs.range(file).start(), bounds))
                        .distinct()
                        .count();
        double density = (double) run.bytes() * (bounds.size() + 1) / touched / draft.flushBytes();
        // Merges shed overwritten data, so a level starts a little below a whole multiple of the one before.
        int level = 0;
        for (double limit = 0.7 * fanoutAt(0); density >= Math.max(limit, 1.5); limit *= fanoutAt(level)) {
            level++;
        }
        return level;
    }

    private static long shardOf(byte[] key, List<ByteString> bounds) {
        return bounds.stream()
                .filter(bound -> Keys.compare(bound.toByteArray(), key) <= 0)
                .count();
    }

    private int fanoutAt(int level) {
        return 2 + Math.abs(scalingAt(level));
    }

    private int scalingAt(int level) {
        return scaling.get(Math.min(level, scaling.size() - 1));
    }
}
