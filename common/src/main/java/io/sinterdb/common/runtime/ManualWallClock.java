package io.sinterdb.common.runtime;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;

/** An environment whose time of day a test or a benchmark sets. Its monotonic time, timers and threads are another's. */
public record ManualWallClock(Environment real, AtomicLong nowMillis) implements Environment {
    @Override
    public long currentTimeMillis() {
        return nowMillis.get();
    }

    @Override
    public long nanoTime() {
        return real.nanoTime();
    }

    @Override
    public long threadCpuNanos() {
        return real.threadCpuNanos();
    }

    @Override
    public long randomLong() {
        return real.randomLong();
    }

    @Override
    public Executor pool(String name, int threads) {
        return real.pool(name, threads);
    }

    @Override
    public Environment.Timer schedule(Duration delay, Executor executor, Runnable task) {
        return real.schedule(delay, executor, task);
    }
}
