package io.sinterdb.planner;

import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.Urgency;
import java.util.List;

/** One piece of work on whole files. */
public sealed interface Proposal {
    /** As a run: the owner gives the files a run of their own. */
    long NEW_RUN = -1;

    List<FileRef> files();

    String reason();

    /** Merges the files into new ones. */
    record Merge(
            List<FileRef> files,
            int level,
            long run,
            OutputOptions output,
            boolean incremental,
            Urgency urgency,
            String reason)
            implements Proposal {}

    /** Relabels the files, which must be disjoint, without rewriting them. */
    record Move(List<FileRef> files, int level, long run, String reason) implements Proposal {}

    /** Removes the files unread. The planner answers for whatever older versions this uncovers. */
    record Drop(List<FileRef> files, String reason) implements Proposal {}
}
