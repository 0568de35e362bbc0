package io.sinterdb.planner;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.proto.internal.Compression;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.Urgency;
import java.util.List;

/** Builds a table's planner: one that merges everything into one run whenever four flushes have gathered. */
public final class Planners implements Planner {
    private final Settings table;

    private Planners(Settings table) {
        this.table = table;
    }

    public static Planner of(Settings table) {
        return new Planners(table);
    }

    @Override
    public Plan plan(PlanningInput input) {
        long flushed =
                input.files().stream().filter(file -> file.getLevel() == 0).count();
        boolean due =
                table.get(PolicySettings.AUTO) && flushed >= 4 && input.jobs().isEmpty();
        return new Plan(due ? planByHand(input, false, KeyRange.ALL) : List.of(), input.state(), 0, 0, "");
    }

    @Override
    public List<Proposal> planByHand(PlanningInput input, boolean minor, KeyRange range) {
        List<FileRef> files = input.files().stream()
                .filter(file -> FileRefs.range(file).overlaps(range))
                .toList();
        OutputOptions output = flushOptions().toBuilder()
                .setTargetFileBytes(table.get(PolicySettings.TARGET_FILE_SIZE))
                .build();
        return files.isEmpty()
                ? List.of()
                : List.of(new Proposal.Merge(files, 1, 0, output, false, Urgency.URGENCY_NORMAL, "full"));
    }

    @Override
    public OutputOptions flushOptions() {
        return OutputOptions.newBuilder()
                .setCompression(Compression.valueOf("COMPRESSION_" + table.get(TableSettings.COMPRESSION)))
                .setBlockBytes(Math.toIntExact(table.get(TableSettings.BLOCK_SIZE)))
                .setBloomBitsPerKey(table.get(TableSettings.BLOOM_BITS))
                .build();
    }
}
