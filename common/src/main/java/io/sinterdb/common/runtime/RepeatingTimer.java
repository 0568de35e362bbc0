package io.sinterdb.common.runtime;

import java.time.Duration;
import java.util.concurrent.Executor;

/** Schedules each run when the last one ends, even if it threw, so that runs never pile up. */
final class RepeatingTimer implements Environment.Timer {
    private final Environment environment;
    private final Duration period;
    private final Executor executor;
    private final Runnable task;
    private volatile boolean cancelled;

    RepeatingTimer(Environment environment, Duration period, Executor executor, Runnable task) {
        this.environment = environment;
        this.period = period;
        this.executor = executor;
        this.task = task;
        environment.schedule(period, executor, this::run);
    }

    private void run() {
        if (cancelled) {
            return;
        }
        try {
            task.run();
        } finally {
            environment.schedule(period, executor, this::run);
        }
    }

    @Override
    public void cancel() {
        cancelled = true;
    }
}
