package io.sinterdb.common.runtime;

import java.time.Duration;
import java.util.concurrent.Executor;

/**
 * A server's only source of time, threads and chance.
 *
 * <p>A simulation runs every server on one thread, so server code never waits for another task: it chains
 * futures instead. It may block on storage, but only in a pool.
 */
public interface Environment {
    /** Monotonic time. */
    long nanoTime();

    /** Milliseconds since 1970. No guarantee of safety rests on it. */
    long currentTimeMillis();

    /** The processor time that the calling thread has used. In a simulation, work takes none. */
    default long threadCpuNanos() {
        return 0;
    }

    long randomLong();

    /** Returns a pool that lives as long as this environment. With one thread, it runs tasks in order. */
    Executor pool(String name, int threads);

    /** Runs {@code task} on {@code executor} after a delay. */
    Timer schedule(Duration delay, Executor executor, Runnable task);

    /** Runs {@code task} on {@code executor} again and again, with {@code period} before each run. */
    default Timer repeat(Duration period, Executor executor, Runnable task) {
        return new RepeatingTimer(this, period, executor, task);
    }

    /** A task that has yet to run. */
    interface Timer {
        void cancel();
    }
}
