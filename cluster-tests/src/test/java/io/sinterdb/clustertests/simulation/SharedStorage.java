package io.sinterdb.clustertests.simulation;

import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.MemoryStorage.Operation;
import io.sinterdb.common.storage.ObjectStore;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The cluster's storage, whose calls can fail or take long, just before they take effect or just after. */
final class SharedStorage {
    /** A wait cannot end before those that began inside it, so their depth is bounded. */
    private static final int MAX_DEPTH = 6;

    private static final Duration LEAST_SLOW = Duration.ofMillis(1);
    private static final Duration MOST_SLOW = Duration.ofMillis(300);

    double errorRate;
    double slowRate;

    private final Scheduler scheduler;
    private final MemoryStorage files = new MemoryStorage();
    private final List<Trap> traps = new ArrayList<>();
    private final List<Predicate<Access>> refusals = new ArrayList<>();
    private final List<Consumer<Access>> observers = new ArrayList<>();

    /** A call that is about to take effect or, if {@code done}, has. */
    record Access(Host host, Operation operation, String name, boolean done) {
        boolean changesStorage() {
            return operation.needsSpace() || operation == Operation.DELETE;
        }

        /** Whether this commits a record of a chain below {@code directory}. */
        boolean commits(String directory) {
            return operation == Operation.CREATE_IF_ABSENT && name.startsWith(directory) && name.endsWith(".rec");
        }

        @Override
        public String toString() {
            return (done ? "after " : "before ") + operation + " " + name;
        }
    }

    private record Trap(Predicate<Access> trigger, CompletableFuture<Access> sprung) {}

    SharedStorage(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    /** Returns a view for checks, which no fault touches. */
    ObjectStore objects() {
        return files.objects();
    }

    MemoryStorage connect(Host host) {
        MemoryStorage machine = files.connect();
        machine.before((operation, name) -> intercept(new Access(host, operation, name, false)));
        machine.after((operation, name) -> intercept(new Access(host, operation, name, true)));
        return machine;
    }

    /** Shows {@code observer} each change as soon as it has taken effect. */
    void observe(Consumer<Access> observer) {
        observers.add(observer);
    }

    /**
     * Runs {@code action} inside the next call that matches. It may run the simulation on while that call waits.
     *
     * @return a future that completes when the action has ended
     */
    CompletableFuture<Void> once(Predicate<Access> trigger, Consumer<Access> action) {
        CompletableFuture<Access> sprung = new CompletableFuture<>();
        traps.add(new Trap(trigger, sprung));
        return sprung.thenAccept(action).exceptionally(thrown -> {
            scheduler.fail("a script failed: " + thrown.getCause(), thrown.getCause());
            return null;
        });
    }

    /** Fails every call that matches, until the returned action is run. */
    Runnable refuse(Predicate<Access> calls) {
        refusals.add(calls);
        return () -> refusals.remove(calls);
    }

    void heal() {
        errorRate = 0;
        slowRate = 0;
        traps.clear();
        refusals.clear();
    }

    private void intercept(Access access) throws IOException {
        Host host = access.host();
        if (!host.isAlive()) {
            throw new IOException(host.name + " is dead");
        }
        if (!host.mayBlock()) {
            scheduler.fail(host.name + " blocks outside a pool, " + access, new Throwable());
        }
        scheduler.trace.mix(access.name().hashCode());
        if (access.done() && access.changesStorage()) {
            scheduler.trace.note(host.name, () -> access.operation() + " " + access.name());
            observers.forEach(observer -> observer.accept(access));
        }
        spring(access);
        if (scheduler.depth() < MAX_DEPTH && scheduler.chance(slowRate)) {
            CompletableFuture<Void> over = scheduler.sleep(scheduler.between(LEAST_SLOW, MOST_SLOW));
            scheduler.trace.note(host.name, () -> "waits " + access);
            scheduler.runUntil("storage answers", over::isDone);
        }
        if (host.isPaused()) {
            scheduler.runUntil(host.name + " resumes", () -> !host.isPaused());
        }
        if (!host.isAlive() || scheduler.chance(errorRate) || isRefused(access)) {
            scheduler.trace.note(host.name, () -> "fails " + access);
            throw new IOException("simulated failure " + access);
        }
    }

    private void spring(Access access) {
        for (Trap trap : traps) {
            if (trap.trigger.test(access)) {
                traps.remove(trap);
                scheduler.trace.note(access.host().name, () -> "is caught " + access);
                trap.sprung.complete(access);
                return;
            }
        }
    }

    private boolean isRefused(Access access) {
        return !refusals.isEmpty() && refusals.stream().anyMatch(refusal -> refusal.test(access));
    }
}
