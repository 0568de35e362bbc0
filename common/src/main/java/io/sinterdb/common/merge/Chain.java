package io.sinterdb.common.merge;

import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.sorted.BlockCursor;
import io.sinterdb.common.sorted.FileScanner;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Disjoint files in key order, read as one sequence of entries. Only one of them is open at a time. */
final class Chain implements Closeable {
    final FileScanner scanner;
    final BlockCursor entry;

    private final ObjectStore store;
    private final Queue<FileRef> unopened;
    private @Nullable SortedFile open;

    Chain(ObjectStore store, List<FileRef> files, int readAheadBytes) {
        this.store = store;
        this.unopened = new ArrayDeque<>(files);
        this.scanner = new FileScanner(readAheadBytes);
        this.entry = scanner.entry();
    }

    boolean next() throws IOException {
        while (open == null || !scanner.next()) {
            close();
            FileRef file = unopened.poll();
            if (file == null) {
                return false;
            }
            open = SortedFile.open(store, file);
            scanner.start(open, FileRefs.range(file));
        }
        return true;
    }

    @Override
    public void close() throws IOException {
        try (SortedFile closing = open) {
            open = null;
        }
    }
}
