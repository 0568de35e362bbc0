package io.sinterdb.regionserver.tree;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.regionserver.cache.OpenFile;

/** The part of a file that a version reads. */
record FileView(FileRef ref, KeyRange range, OpenFile file) {
    long maxSequence() {
        return ref.getStats().getMaxSequence();
    }
}
