package io.sinterdb.coordinator.loop;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.MethodDescriptor;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;

/** Virtual time on the test's own thread. Tasks run in order, and only when the test says so. */
public final class ManualEnvironment implements Environment {
    /** The CPU time that the tasks of each pool have taken, for a test that reports its costs. */
    public final Map<String, Long> cpuNanosByPool = new HashMap<>();

    private final ThreadMXBean cpu = ManagementFactory.getThreadMXBean();
    private final Random random = new Random(1);
    private final NavigableSet<Task> tasks =
            new TreeSet<>(Comparator.comparingLong(Task::due).thenComparingLong(Task::order));
    private long now = 1;
    private long scheduled;

    private record Task(long due, long order, Runnable work) {}

    /** Returns a loop with no network. */
    public Loop newLoop() {
        Network none = new Network() {
            @Override
            public <Q, R> CompletableFuture<R> call(
                    String address, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
                throw new AssertionError("called " + method.getFullMethodName());
            }
        };
        return new Loop(this, none, Loop.Threads.of(this));
    }

    /** Runs tasks until the future is done, and gives its outcome. */
    public <T> T finish(CompletableFuture<T> future) {
        runUntil(future::isDone);
        try {
            return future.join();
        } catch (CompletionException e) {
            throw ServiceException.of(e);
        }
    }

    public void runUntil(BooleanSupplier condition) {
        long limit = now + Duration.ofMinutes(10).toNanos();
        while (!condition.getAsBoolean()) {
            assertThat(!tasks.isEmpty() && now < limit)
                    .as("the condition can still come true")
                    .isTrue();
            step();
        }
    }

    public void runFor(Duration time) {
        long end = now + time.toNanos();
        while (!tasks.isEmpty() && tasks.first().due() <= end) {
            step();
        }
        now = end;
    }

    @Override
    public long nanoTime() {
        return now;
    }

    @Override
    public long currentTimeMillis() {
        return now / 1_000_000;
    }

    @Override
    public long randomLong() {
        return random.nextLong();
    }

    @Override
    public Executor pool(String name, int threads) {
        return work -> tasks.add(new Task(now, scheduled++, () -> {
            long before = cpu.getCurrentThreadCpuTime();
            work.run();
            cpuNanosByPool.merge(name, cpu.getCurrentThreadCpuTime() - before, Long::sum);
        }));
    }

    @Override
    public Timer schedule(Duration delay, Executor executor, Runnable work) {
        Task task = new Task(now + delay.toNanos(), scheduled++, () -> executor.execute(work));
        tasks.add(task);
        return () -> tasks.remove(task);
    }

    private void step() {
        Task task = tasks.pollFirst();
        now = task.due();
        task.work().run();
    }
}
