package io.sinterdb.regionserver.tree;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.cache.OpenFiles;
import io.sinterdb.regionserver.memtable.Memtable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.LongAdder;

/**
 * A region's current {@link Version}, and the changes that lead to the next. Readers take no lock, and no change
 * does I/O.
 */
public final class Tree {
    private final OpenFiles openFiles;
    private final Executor cleaner;
    private final LongAdder filesSearched = new LongAdder();
    private volatile Version current;
    private volatile boolean closed;

    @GuardedBy("this")
    private final Deque<Memtable> memtables = new ArrayDeque<>();

    @GuardedBy("this")
    private final Map<Long, Frontier> frontiers = new TreeMap<>();

    @GuardedBy("this")
    private final Set<Version> inUse = new HashSet<>();

    @GuardedBy("this")
    private Manifest manifest;

    /** Versions are let go on {@code cleaner}, since closing a file is no work for the thread of its last reader. */
    public Tree(OpenFiles openFiles, Executor cleaner, Manifest manifest, Memtable active) {
        this.openFiles = openFiles;
        this.cleaner = cleaner;
        this.manifest = manifest;
        memtables.addFirst(active);
        current = nextVersion();
    }

    /** For its files and sizes. Whoever reads keys must {@link #pin} instead. */
    public Version current() {
        return current;
    }

    /** Reads a key from the current version. Throws if the tree is closed. */
    public Found get(byte[] key, Access access) throws IOException {

        Version version = pin();
        try {
            return version.get(key, access);
        } finally {
            version.unpin();
        }
    }

    /** Pins the current version, or throws once the tree is closed. */
    public Version pin() {
        while (!closed) {
            Version version = current;
            if (version.tryPin()) {
                return version;
            }
        }
        throw new ServiceException(Code.WRONG_SERVER, "the region has just been closed here");
    }

    /** Sends writes to {@code next}. The last memtable stays readable until it is flushed. */
    public synchronized void rotate(Memtable next) {
        memtables.getFirst().freeze();
        memtables.addFirst(next);
        install();
    }

    /** Replaces the active memtable with one that holds the same answers. */
    public synchronized void replaceActive(Memtable compacted) {
        memtables.removeFirst().freeze();
        memtables.addFirst(compacted);
        install();
    }

    /** Switches reads from a memtable to its file. */
    public synchronized void onFlushed(Manifest committed, Memtable flushed) {
        memtables.remove(flushed);
        onCommitted(committed);
    }

    /** Switches reads to the manifest's files at once. */
    public synchronized void onCommitted(Manifest committed) {
        manifest = committed;
        install();
    }

    /** Takes in a compaction's commit, but keeps reads on its inputs until the frontier moves. */
    public synchronized void onCommitted(Manifest committed, Frontier frontier) {
        manifest = committed;
        advance(frontier);
    }

    public synchronized void advance(Frontier frontier) {
        frontiers.put(frontier.job(), frontier);
        install();
    }

    public synchronized void removeFrontier(long job) {
        frontiers.remove(job);
        install();
    }

    public synchronized List<Frontier> frontiers() {
        return List.copyOf(frontiers.values());
    }

    /** The names of the files that some reader may yet need. */
    public synchronized Set<String> filesInUse() {
        Set<String> names = new HashSet<>();
        inUse.forEach(
                version -> version.files().forEach(view -> names.add(view.file().name())));
        return names;
    }

    public long filesSearched() {
        return filesSearched.sum();
    }

    public synchronized void close() {
        if (!closed) {
            closed = true;
            current.unpin();
        }
    }

    @GuardedBy("this")
    private void install() {
        if (!closed) {
            Version previous = current;
            current = nextVersion();
            previous.unpin();
        }
    }

    private synchronized Version nextVersion() {
        List<FileRef> readable = manifest.getFilesList();
        for (Frontier frontier : frontiers.values()) {
            readable = frontier.applyTo(readable);
        }
        List<FileView> files = readable.stream()
                .map(ref -> new FileView(ref, FileRefs.range(ref), openFiles.acquire(ref)))
                .toList();
        memtables.forEach(Memtable::retain);
        Version version = new Version(
                List.copyOf(memtables), files, manifest.getFlushedSequence(), filesSearched, this::onUnused);
        inUse.add(version);
        return version;
    }

    private void onUnused(Version version) {
        cleaner.execute(() -> {
            synchronized (this) {
                inUse.remove(version);
            }
            version.memtables().forEach(Memtable::release);
            openFiles.release(version.files().stream().map(FileView::file).toList());
        });
    }
}
