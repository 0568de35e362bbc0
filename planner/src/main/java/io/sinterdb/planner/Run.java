package io.sinterdb.planner;

import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.FileRef;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Disjoint files that share a level and a run label. */
public record Run(int level, long id, List<FileRef> files, long bytes, long maxSequence) {
    /** Groups files into runs, newest first. */
    public static List<Run> of(Collection<FileRef> files) {
        Map<FileRef, List<FileRef>> byLabel =
                new TreeMap<>(Comparator.comparingInt(FileRef::getLevel).thenComparingLong(FileRef::getRun));
        files.forEach(file ->
                byLabel.computeIfAbsent(file, label -> new ArrayList<>()).add(file));
        return byLabel.values().stream()
                .map(run -> new Run(
                        run.get(0).getLevel(),
                        run.get(0).getRun(),
                        run,
                        FileRefs.bytes(run),
                        run.stream()
                                .mapToLong(file -> file.getStats().getMaxSequence())
                                .max()
                                .orElseThrow()))
                .sorted(Comparator.comparingLong(Run::maxSequence).reversed())
                .toList();
    }

    public static List<FileRef> filesOf(Collection<Run> runs) {
        return runs.stream().flatMap(run -> run.files().stream()).toList();
    }

    static long bytesOf(Collection<Run> runs) {
        return runs.stream().mapToLong(Run::bytes).sum();
    }

    public static Optional<Run> largest(Collection<Run> runs) {
        return runs.stream().max(Comparator.comparingLong(Run::bytes));
    }

    long maxWriteTime() {
        return files.stream()
                .mapToLong(file -> file.getStats().getMaxWriteTime())
                .max()
                .orElseThrow();
    }
}
