package io.sinterdb.planner;

import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.FileRef;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Never merges. It drops the oldest files, whatever they hold, once the region is over its size. */
record Fifo(long maxBytes) implements Policy {
    @Override
    public void plan(Draft draft) {
        List<FileRef> files = draft.free(draft.files());
        long excess = FileRefs.bytes(files) - maxBytes;
        List<FileRef> dropped = new ArrayList<>();
        for (FileRef file : files.stream()
                .sorted(Comparator.comparingLong(file -> file.getStats().getMaxSequence()))
                .toList()) {
            if (excess > 0) {
                dropped.add(file);
                excess -= file.getBytes();
            }
        }
        draft.drop(dropped, "the region is over fifo.max-size");
        draft.note("the region is within fifo.max-size");
    }

    @Override
    public boolean keepsTimeOrder() {
        return true;
    }
}
