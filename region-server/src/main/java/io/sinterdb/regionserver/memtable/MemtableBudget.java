package io.sinterdb.regionserver.memtable;

import java.util.concurrent.atomic.AtomicLong;

/** The memory that all of a server's memtables share. A flushed memtable counts until its last scan ends. */
public final class MemtableBudget {
    private static final double SLOWDOWN_SHARE = 0.85;

    private final long limitBytes;
    private final AtomicLong usedBytes = new AtomicLong();
    private final AtomicLong activeBytes = new AtomicLong();

    public MemtableBudget(long limitBytes) {
        this.limitBytes = limitBytes;
    }

    public long limitBytes() {
        return limitBytes;
    }

    public long usedBytes() {
        return usedBytes.get();
    }

    /** Whether memtables that still take writes have left too little room for those being flushed. */
    public boolean wantsFlush() {
        return activeBytes.get() > limitBytes * 2 / 3;
    }

    /** At 0 writes run freely; at 1 they stop. */
    public double pressure() {
        return Math.max(0, ((double) usedBytes.get() / limitBytes - SLOWDOWN_SHARE) / (1 - SLOWDOWN_SHARE));
    }

    void onGrown(long bytes) {
        usedBytes.addAndGet(bytes);
        activeBytes.addAndGet(bytes);
    }

    void onFrozen(long bytes) {
        activeBytes.addAndGet(-bytes);
    }

    void onFreed(long bytes) {
        usedBytes.addAndGet(-bytes);
    }
}
