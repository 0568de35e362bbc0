package io.sinterdb.planner;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.proto.internal.OutputOptions;
import java.util.List;

/**
 * Decides what one table's regions merge, without I/O or state of its own.
 *
 * <p>Reads resolve versions by sequence number, and the owner works out which tombstones a job may drop, so no
 * choice of merges or moves can change an answer.
 */
public interface Planner {
    /** Called after every change of a region's files, and about once a second in any case. */
    Plan plan(PlanningInput input);

    /** Plans a compaction asked for by hand, while no job runs. A full one rewrites every file that overlaps. */
    List<Proposal> planByHand(PlanningInput input, boolean minor, KeyRange range);

    /** How a flush writes its file, which enters level 0 as a run of its own. */
    OutputOptions flushOptions();

    /** Whether the policy leaves so many runs that a scan should fetch its first blocks from all of them at once. */
    boolean seeksInParallel();
}
