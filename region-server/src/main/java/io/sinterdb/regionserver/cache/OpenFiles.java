package io.sinterdb.regionserver.cache;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.regionserver.metrics.Counters;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The files that a server uses, by name, so that regions which share a file share its cached blocks. */
public final class OpenFiles {
    private final ObjectStore objects;
    private final BlockCache cache;
    private final Counters counters;

    @GuardedBy("this")
    private final Map<String, Use> uses = new HashMap<>();

    @GuardedBy("this")
    private long nextId;

    public OpenFiles(ObjectStore objects, BlockCache cache, Counters counters) {
        this.objects = objects;
        this.cache = cache;
        this.counters = counters;
    }

    public BlockCache cache() {
        return cache;
    }

    /** Does no I/O: the file is read when it is first needed. */
    public synchronized OpenFile acquire(FileRef ref) {
        Use use = uses.get(ref.getName());
        if (use == null) {
            use = new Use(new OpenFile(nextId++, ref, objects, cache, counters));
            uses.put(ref.getName(), use);
        }
        use.count++;
        return use.file;
    }

    public List<OpenFile> acquire(List<FileRef> refs) {
        return refs.stream().map(this::acquire).toList();
    }

    /** The last release of a file closes it and evicts its blocks. */
    public void release(List<OpenFile> files) {
        List<OpenFile> unused = new ArrayList<>();
        synchronized (this) {
            for (OpenFile file : files) {
                if (--requireNonNull(uses.get(file.name())).count == 0) {
                    uses.remove(file.name());
                    unused.add(file);
                }
            }
        }
        unused.forEach(OpenFile::close);
    }

    /** Closes whatever is still open, when the server stops. */
    public void close() {
        List<OpenFile> open;
        synchronized (this) {
            open = uses.values().stream().map(use -> use.file).toList();
        }
        open.forEach(OpenFile::close);
    }

    private static final class Use {
        final OpenFile file;
        int count;

        Use(OpenFile file) {
            this.file = file;
        }
    }
}
