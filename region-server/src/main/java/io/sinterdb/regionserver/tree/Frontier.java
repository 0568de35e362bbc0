package io.sinterdb.regionserver.tree;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.FileRef;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * How far reads have moved from a compaction's inputs to its outputs. Within {@code range}, keys below {@code key}
 * are read from the outputs and the rest from the inputs. Both hold the same answers.
 */
public record Frontier(long job, KeyRange range, List<FileRef> inputs, List<FileRef> outputs, byte[] key) {
    public Frontier at(byte[] next) {
        return new Frontier(job, range, inputs, outputs, next);
    }

    /** Turns the manifest's files, which include the outputs, into those that reads use. */
    List<FileRef> applyTo(List<FileRef> files) {
        Set<String> outputNames = outputs.stream().map(FileRef::getName).collect(Collectors.toSet());
        List<FileRef> readable = new ArrayList<>(FileRefs.clip(inputs, range.withStart(key)));
        for (FileRef file : files) {
            if (!outputNames.contains(file.getName())) {
                readable.add(file);
            } else if (key.length > 0) {
                FileRefs.clip(file, range.withEnd(key)).ifPresent(readable::add);
            }
        }
        return readable;
    }
}
