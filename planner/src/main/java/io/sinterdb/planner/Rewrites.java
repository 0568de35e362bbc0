package io.sinterdb.planner;

import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Urgency;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Merges that a trigger or an operator asks for, placed so that they leave the policy's runs in order. */
final class Rewrites {
    private Rewrites() {}

    /** Returns a file with all that it may hide. Only a merge of these is sure to drop its tombstones. */
    static List<FileRef> purgeOf(FileRef file, Draft draft) {
        List<FileRef> files = new ArrayList<>(List.of(file));
        files.addAll(Overlaps.olderThan(file, draft.files()));
        return files;
    }

    /** Merges files into the deepest and largest run among them, with whatever else of that run lies between. */
    static boolean merge(Draft draft, List<FileRef> files, Urgency urgency, String reason) {
        Run into = Collections.max(
                Run.of(files), Comparator.comparingInt(Run::level).thenComparingLong(Run::bytes));
        List<FileRef> run = draft.filesAt(into.level()).stream()
                .filter(file -> file.getRun() == into.id())
                .toList();
        List<FileRef> inputs = Stream.concat(files.stream(), Overlaps.under(run, files).stream())
                .distinct()
                .toList();
        List<FileRef> sized = FileRefs.bytes(run) > FileRefs.bytes(inputs) ? run : inputs;
        return draft.merge(inputs, into.level(), into.id(), draft.outputFor(sized), urgency, reason);
    }
}
