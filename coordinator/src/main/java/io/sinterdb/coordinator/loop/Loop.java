package io.sinterdb.coordinator.loop;

import io.grpc.MethodDescriptor;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The one thread on which a leader's state lives, for one term.
 *
 * <p>Every future that this class returns completes on that thread, so chained steps need no locks. Once the term
 * has ended no step runs again: losing the lead looks exactly like a crash, and needs no code of its own.
 */
public final class Loop implements Executor {
    private static final Logger LOG = LoggerFactory.getLogger(Loop.class);

    private final Environment environment;
    private final Network network;
    private final Threads threads;
    private final List<Runnable> observers = new ArrayList<>();
    private final List<Waiter> waiters = new ArrayList<>();
    private boolean signalled;
    private volatile boolean ended;

    /**
     * The threads that successive terms share.
     *
     * @param metadata for small reads and writes, on which failover waits
     * @param bulk for work that grows with the data, which must not hold up the other kind
     */
    public record Threads(Executor loop, Executor metadata, Executor bulk) {
        public static final int METADATA = 16;
        public static final int BULK = 4;

        public static Threads of(Environment environment) {
            return new Threads(
                    environment.pool("coordinator", 1),
                    environment.pool("coordinator-metadata", METADATA),
                    environment.pool("coordinator-bulk", BULK));
        }
    }

    /** Work that blocks on storage and has no result. */
    public interface StorageTask {
        void run() throws IOException;
    }

    private record Waiter(BooleanSupplier condition, CompletableFuture<Void> met) {}

    public Loop(Environment environment, Network network, Threads threads) {
        this.environment = environment;
        this.network = network;
        this.threads = threads;
    }

    @Override
    public void execute(Runnable task) {
        runDuringTerm(threads.loop(), task);
    }

    /** Ends the term. Any thread may call this. */
    public void end() {
        ended = true;
    }

    public long nanoTime() {
        return environment.nanoTime();
    }

    public boolean hasPassed(Duration time, long sinceNanos) {
        return nanoTime() - sinceNanos >= time.toNanos();
    }

    public long currentTimeMillis() {
        return environment.currentTimeMillis();
    }

    public long randomLong() {
        return environment.randomLong();
    }

    /** Brings the outcome of work elsewhere back to the loop. */
    public <T> CompletableFuture<T> resume(CompletableFuture<T> elsewhere) {
        return elsewhere.whenCompleteAsync((value, failure) -> {}, this);
    }

    public <Q, R> CompletableFuture<R> call(
            String address, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
        return resume(network.call(address, method, request, timeout));
    }

    public <T> CompletableFuture<T> io(Callable<T> task) {
        return resume(Futures.call(work -> runDuringTerm(threads.metadata(), work), task));
    }

    public CompletableFuture<Void> ioTask(StorageTask task) {
        return Steps.done(io(returningNothing(task)));
    }

    public <T> CompletableFuture<T> bulk(Callable<T> task) {
        return resume(Futures.call(work -> runDuringTerm(threads.bulk(), work), task));
    }

    public CompletableFuture<Void> bulkTask(StorageTask task) {
        return Steps.done(bulk(returningNothing(task)));
    }

    public CompletableFuture<Void> sleep(Duration time) {
        CompletableFuture<Void> over = new CompletableFuture<>();
        environment.schedule(time, this, () -> over.complete(null));
        return over;
    }

    /** Runs rounds of {@code work} for the rest of the term, with a pause before each. */
    public void repeat(String what, Supplier<Duration> pause, Supplier<CompletableFuture<?>> work) {
        sleep(pause.get()).thenCompose(over -> work.get()).whenComplete((done, failure) -> {
            if (failure != null) {
                report(what, failure);
            }
            repeat(what, pause, work);
        });
    }

    /** As {@link #repeat}, for work that is over when it returns. */
    public void every(String what, Supplier<Duration> pause, Runnable work) {
        repeat(what, pause, () -> Steps.done().thenRun(work));
    }

    /** Lets work go on with nobody waiting for it. The result completes normally when the work has ended. */
    public CompletableFuture<Void> unattended(String what, CompletableFuture<?> work) {
        return Steps.done(work).exceptionally(failure -> {
            report(what, failure);
            return null;
        });
    }

    /** Says that state has changed. Observers, and then waiters, soon look at it once. */
    public void signal() {
        if (!signalled) {
            signalled = true;
            execute(this::look);
        }
    }

    public void observe(Runnable observer) {
        observers.add(observer);
    }

    /** Completes at the first signal at which {@code condition} holds, or fails with what it throws. */
    public CompletableFuture<Void> until(BooleanSupplier condition) {
        Waiter waiter = new Waiter(condition, new CompletableFuture<>());
        check(waiter);
        return waiter.met();
    }

    private void look() {
        signalled = false;
        observers.forEach(Runnable::run);
        List<Waiter> due = List.copyOf(waiters);
        waiters.clear();
        due.forEach(this::check);
    }

    private void check(Waiter waiter) {
        try {
            if (waiter.condition().getAsBoolean()) {
                waiter.met().complete(null);
            } else {
                waiters.add(waiter);
            }
        } catch (RuntimeException e) {
            waiter.met().completeExceptionally(e);
        }
    }

    private void runDuringTerm(Executor executor, Runnable task) {
        executor.execute(() -> {
            if (!ended) {
                task.run();
            }
        });
    }

    private static Callable<Boolean> returningNothing(StorageTask task) {
        return () -> {
            task.run();
            return true;
        };
    }

    private static void report(String what, Throwable thrown) {
        ServiceException failure = ServiceException.of(thrown);
        if (failure.code() == Code.INTERNAL) {
            LOG.error("Could not {}", what, failure);
        } else {
            LOG.warn("Could not {}: {}", what, failure.getMessage());
        }
    }
}
