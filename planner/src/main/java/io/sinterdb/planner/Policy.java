package io.sinterdb.planner;

import io.sinterdb.proto.internal.FileRef;

/** The part of a planner that differs between policies: the shape that it keeps a region in. */
interface Policy {
    /** Proposes what the shape calls for. It must cope with any labels that another policy left. */
    void plan(Draft draft);

    /** The level for the output of a full compaction. */
    default int lastLevel() {
        return 1;
    }

    /** Offers to carry a file's tombstones one step toward the oldest data, if the policy has steps and one is due. */
    default void sink(Draft draft, FileRef file, double deadlineUsed) {}

    /** Whether files are kept apart by write time, so that they expire whole and must not be merged for speed. */
    default boolean keepsTimeOrder() {
        return false;
    }
}
