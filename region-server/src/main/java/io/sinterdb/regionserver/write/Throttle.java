package io.sinterdb.regionserver.write;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.region.Region;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Slows a region's writes smoothly as its upkeep falls behind, and refuses them once it is too far behind. The rate
 * falls with the square of the room that is left. Thread-safe.
 */
public final class Throttle {
    private static final int FREE_FROZEN_MEMTABLES = 2;
    private static final int MAX_FROZEN_MEMTABLES = 8;
    private static final long MAX_DELAY_NANOS = TimeUnit.SECONDS.toNanos(1);
    private static final double TOP_BYTES_PER_SECOND = 128 << 20;
    private static final double TOP_MEMTABLES_PER_SECOND = 100;

    private final Region region;
    private final AtomicLong freeAtNanos;
    private volatile double mergePressure;
    private volatile String mergeReason = "";

    Throttle(Region region) {
        this.region = region;
        this.freeAtNanos = new AtomicLong(region.resources().environment().nanoTime());
    }

    /** Takes the planner's view of how far compaction is behind. */
    public void setMergePressure(double pressure, String reason) {
        mergeReason = reason;
        mergePressure = pressure;
    }

    /** Why writes are held back and what would help, or nothing if they are not. */
    public String describe() {
        double pressure = pressure();
        if (pressure <= 0) {
            return "";
        }
        String cause;
        if (mergePressure >= pressure) {
            cause = "compaction is behind: " + mergeReason;
        } else if (flushPressure() >= pressure) {
            cause = "flushes are behind; check the storage, or raise flush.threads or memtable.size";
        } else {
            cause = "the server's memtables fill their budget; raise memtable.budget or add a region server";
        }
        return (pressure >= 1 ? "writes are stopped: " : "writes are slowed: ") + cause;
    }

    /** Returns how long a write must wait, or throws if it must come again. */
    long delayNanos(long bytes, long nowNanos) {
        double room = 1 - pressure();
        if (room >= 1) {
            return 0;
        }
        if (room <= 0 || freeAtNanos.get() - nowNanos > MAX_DELAY_NANOS) {
            throw new ServiceException(
                    Code.OVERLOADED,
                    "region " + region.id() + " of " + region.config().name() + ": " + describe());
        }
        double top = Math.min(
                TOP_BYTES_PER_SECOND, TOP_MEMTABLES_PER_SECOND * region.config().memtableBytes());
        long cost = Math.min(MAX_DELAY_NANOS, (long) (1e9 * bytes / (top * room * room)));
        return freeAtNanos.updateAndGet(freeAt -> (freeAt - nowNanos > 0 ? freeAt : nowNanos) + cost) - cost - nowNanos;
    }

    private double pressure() {
        return Math.max(
                mergePressure,
                Math.max(flushPressure(), region.resources().budget().pressure()));
    }

    private double flushPressure() {
        double waiting = region.tree().current().frozenMemtables() - FREE_FROZEN_MEMTABLES;
        return waiting / (MAX_FROZEN_MEMTABLES - FREE_FROZEN_MEMTABLES);
    }
}
