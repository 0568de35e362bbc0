package io.sinterdb.clustertests.simulation;

import io.sinterdb.common.runtime.Environment;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** One life of one process: its clocks and threads, which stop while it is paused and for good when it is killed. */
final class Host implements Environment {
    private static final long START_MILLIS =
            Instant.parse("2026-01-01T00:00:00Z").toEpochMilli();
    private static final int MAX_CLOCK_SKEW_MILLIS = 2000;
    private static final int MAX_WAKE_NANOS = 100_000;
    private static final Duration LONG_WAKE = Duration.ofMillis(50);

    final String name;

    private final Scheduler scheduler;
    private final long nanoOrigin;
    private final long millisOrigin;
    private final List<Runnable> heldBack = new ArrayList<>();
    private boolean alive = true;
    private int pauses;
    private boolean onPoolThread;

    Host(Scheduler scheduler, String name) {
        this.scheduler = scheduler;
        this.name = name;
        this.nanoOrigin = scheduler.random.nextLong(-1L << 60, 1L << 60);
        this.millisOrigin = START_MILLIS + scheduler.random.nextInt(MAX_CLOCK_SKEW_MILLIS);
    }

    boolean isAlive() {
        return alive;
    }

    boolean isPaused() {
        return alive && pauses > 0;
    }

    /** Whether the running code is on a thread that may block. */
    boolean mayBlock() {
        return onPoolThread;
    }

    void kill() {
        alive = false;
    }

    void pause() {
        pauses++;
    }

    /** Lets the threads that were held back race, so that a request may well come before the news of a lost lease. */
    void resume() {
        if (--pauses == 0) {
            heldBack.forEach(task -> scheduler.after(wakeTime(), task));
            heldBack.clear();
        }
    }

    /** Runs a task as a transport thread of this process would. */
    void run(Runnable task) {
        run(task, false);
    }

    /** Returns a future that never completes if the process dies first. */
    CompletableFuture<Void> sleep(Duration time) {
        CompletableFuture<Void> over = new CompletableFuture<>();
        schedule(time, Runnable::run, () -> over.complete(null));
        return over;
    }

    @Override
    public long nanoTime() {
        return nanoOrigin + scheduler.now();
    }

    @Override
    public long currentTimeMillis() {
        return millisOrigin + scheduler.now() / 1_000_000;
    }

    @Override
    public long randomLong() {
        return scheduler.random.nextLong();
    }

    @Override
    public Executor pool(String name, int threads) {
        return new Pool(threads);
    }

    @Override
    public Timer schedule(Duration delay, Executor executor, Runnable task) {
        CompletableFuture<Void> cancelled = new CompletableFuture<>();
        scheduler.after(delay, () -> {
            if (!cancelled.isDone()) {
                run(() -> executor.execute(task));
            }
        });
        return () -> cancelled.complete(null);
    }

    private void run(Runnable task, boolean inPool) {
        if (isPaused()) {
            heldBack.add(() -> run(task, inPool));
        } else if (alive) {
            String speaker = scheduler.trace.speaker;
            boolean wasOnPoolThread = onPoolThread;
            scheduler.trace.speaker = name;
            onPoolThread = inPool;
            try {
                task.run();
            } catch (RuntimeException e) {
                if (alive) {
                    scheduler.fail("a task of " + name + " threw " + e, e);
                }
            } finally {
                onPoolThread = wasOnPoolThread;
                scheduler.trace.speaker = speaker;
            }
        }
    }

    private Duration wakeTime() {
        return Duration.ofNanos(
                scheduler.random.nextLong(scheduler.chance(0.01) ? LONG_WAKE.toNanos() : MAX_WAKE_NANOS));
    }

    /** Starts tasks in order, each after a short and random wait. A task that waits on storage keeps its thread. */
    private final class Pool implements Executor {
        private final Queue<Runnable> tasks = new ArrayDeque<>();
        private int freeThreads;

        Pool(int threads) {
            freeThreads = threads;
        }

        @Override
        public void execute(Runnable task) {
            tasks.add(task);
            dispatch();
        }

        private void dispatch() {
            if (freeThreads > 0 && !tasks.isEmpty()) {
                freeThreads--;
                Runnable task = tasks.remove();
                scheduler.after(wakeTime(), () -> run(() -> occupyThread(task), true));
            }
        }

        private void occupyThread(Runnable task) {
            task.run();
            freeThreads++;
            dispatch();
        }
    }
}
