package io.sinterdb.common.storage;

import java.io.IOException;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/**
 * Storage in memory under the real log code, which can fail any operation and lose what was not synced. One instance
 * stands for one machine; {@link #connect} gives another machine on the same files. Thread-safe and deterministic.
 */
public final class MemoryStorage {
    /** Small, so that tests roll segments often. */
    private static final int SEGMENT_BYTES = 64 << 10;

    private final NavigableMap<String, MemoryFile> files;
    private volatile Hook before = Hook.NONE;
    private volatile Hook after = Hook.NONE;
    private volatile MemoryStore store;

    /** What a hook is told about. */
    public enum Operation {
        CREATE,
        WRITE,
        FINISH,
        CREATE_IF_ABSENT,
        APPEND,
        SYNC,
        DELETE,
        OPEN,
        READ,
        LIST,
        EXISTS;

        /** Whether a full disk would refuse it. */
        public boolean needsSpace() {
            return compareTo(SYNC) <= 0;
        }
    }

    /** Runs on the caller's thread with no lock held, so it may throw, block or use the storage itself. */
    public interface Hook {
        Hook NONE = (operation, name) -> {};

        void run(Operation operation, String name) throws IOException;
    }

    public MemoryStorage() {
        this(new TreeMap<>());
    }

    private MemoryStorage(NavigableMap<String, MemoryFile> files) {
        this.files = files;
        this.store = boot();
    }

    /** Returns another machine's view of the same files, with hooks and crashes of its own. */
    public MemoryStorage connect() {
        return new MemoryStorage(files);
    }

    public FileStore objects() {
        return store;
    }

    public LogStore logs() {
        return new SegmentedLogStore(store, SEGMENT_BYTES);
    }

    public Storage storage() {
        return new Storage(objects(), logs());
    }

    /** Sets the hook whose exception fails an operation before it has any effect. */
    public void before(Hook hook) {
        before = hook;
    }

    /** Sets the hook whose exception fails an operation that has taken effect, as a lost reply does. */
    public void after(Hook hook) {
        after = hook;
    }

    /**
     * Cuts this machine's power: what it wrote and did not sync is lost, kept or torn. The stores that it handed out
     * fail from now on; ask for them again.
     */
    public void crash(RandomGenerator random) {
        synchronized (files) {
            store.stop();
            files.values().stream().filter(file -> file.isWrittenBy(store)).forEach(file -> file.tear(random));
            store = boot();
        }
    }

    /** Replaces or plants a file's bytes, as damage would, also under those who have it open. */
    public void overwrite(String name, byte[] content) {
        synchronized (files) {
            files.computeIfAbsent(name, absent -> new MemoryFile(store)).replace(content);
        }
    }

    private MemoryStore boot() {
        return new MemoryStore(
                files,
                (operation, name) -> before.run(operation, name),
                (operation, name) -> after.run(operation, name));
    }
}
