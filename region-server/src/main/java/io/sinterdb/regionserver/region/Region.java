package io.sinterdb.regionserver.region;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.MoreExecutors;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.memtable.Memtable;
import io.sinterdb.regionserver.tree.Tree;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;

/**
 * What a region's writer, flusher, compactor and readers share.
 *
 * <p>All upkeep runs on the region's {@link #loop}, one task at a time. The state only moves forward:
 *
 * <pre>
 * OPENING → SERVING → CLOSING (reads only, while it flushes) → CLOSED
 * </pre>
 */
public final class Region {
    /** Where a region is in its life on this server. */
    public enum State {
        OPENING,
        SERVING,
        CLOSING,
        CLOSED
    }

    private final long id;
    private final long epoch;
    private final KeyRange range;
    private final Resources resources;
    private final Executor loop;
    private final ManifestWriter manifest;
    private final Tree tree;
    private final Problems problems;
    private final Load load = new Load();
    private final AtomicReference<State> state = new AtomicReference<>(State.OPENING);
    private volatile TableConfig config;

    public Region(Resources resources, TableConfig config, long epoch, ManifestStore.Stored latest, Memtable active) {
        this.id = latest.manifest().getRegion();
        this.epoch = epoch;
        this.range = KeyRange.of(latest.manifest().getRange());
        this.resources = resources;
        this.config = config;
        this.loop = MoreExecutors.newSequentialExecutor(resources.loops());
        this.problems = new Problems(id);
        this.manifest = new ManifestWriter(resources, loop, problems, latest);
        this.tree = new Tree(resources.openFiles(), loop, latest.manifest(), active);
    }

    public static ServiceException notServing(long region) {
        return new ServiceException(Code.WRONG_SERVER, "region " + region + " is not served here now");
    }

    public long id() {
        return id;
    }

    public long epoch() {
        return epoch;
    }

    public KeyRange range() {
        return range;
    }

    public Resources resources() {
        return resources;
    }

    public Executor loop() {
        return loop;
    }

    public ManifestWriter manifest() {
        return manifest;
    }

    public Tree tree() {
        return tree;
    }

    public Problems problems() {
        return problems;
    }

    public Load load() {
        return load;
    }

    public TableConfig config() {
        return config;
    }

    public void reconfigure(TableConfig next) {
        config = next;
    }

    public State state() {
        return requireNonNull(state.get());
    }

    /** Does nothing if the region is there or further already. */
    public void advanceTo(State next) {
        state.updateAndGet(present -> present.compareTo(next) < 0 ? next : present);
    }

    public boolean takesWrites() {
        return state() == State.SERVING;
    }

    public boolean takesReads() {
        State present = state();
        return present == State.SERVING || present == State.CLOSING;
    }

    /** Stops at once, and commits nothing more. */
    public void abandon() {
        advanceTo(State.CLOSED);
        tree.close();
        loop.execute(manifest::stop);
    }
}
