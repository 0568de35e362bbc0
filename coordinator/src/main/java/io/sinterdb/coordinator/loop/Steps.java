package io.sinterdb.coordinator.loop;

import io.sinterdb.common.runtime.Futures;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** Loops and retries for steps that complete on the {@link Loop}. */
public final class Steps {
    private static final Duration FIRST_PAUSE = Duration.ofMillis(25);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(1);

    private Steps() {}

    public static CompletableFuture<Void> done() {
        return CompletableFuture.allOf();
    }

    public static CompletableFuture<Void> done(CompletableFuture<?> step) {
        return step.thenRun(() -> {});
    }

    /** Starts a step, and turns what it throws into its outcome. */
    public static <T> CompletableFuture<T> start(Supplier<CompletableFuture<T>> step) {
        return done().thenCompose(nothing -> step.get());
    }

    /** Runs {@code step} for every item, {@code width} at a time. After a failure it starts no more of them. */
    public static <T> CompletableFuture<Void> each(
            Collection<T> items, int width, Function<T, CompletableFuture<?>> step) {
        Queue<T> left = new ArrayDeque<>(items);
        List<CompletableFuture<Void>> lanes = new ArrayList<>();
        while (lanes.size() < width && !left.isEmpty()) {
            CompletableFuture<Void> lane = new CompletableFuture<>();
            lanes.add(lane);
            runLane(left, step, lane);
        }
        return Futures.all(lanes);
    }

    /** Repeats a step until it succeeds. */
    public static <T> CompletableFuture<T> insist(Loop loop, String what, Supplier<CompletableFuture<T>> step) {
        CompletableFuture<T> result = new CompletableFuture<>();
        insist(loop, what, step, 0, result);
        return result;
    }

    /** Doubles with each failure, up to {@code longest}. */
    public static Duration backOff(int failures, Duration longest) {
        Duration pause = FIRST_PAUSE.multipliedBy(1L << Math.min(failures, 20));
        return pause.compareTo(longest) < 0 ? pause : longest;
    }

    private static <T> void insist(
            Loop loop, String what, Supplier<CompletableFuture<T>> step, int failures, CompletableFuture<T> result) {
        loop.unattended(what, start(step).thenAccept(result::complete)).thenRun(() -> {
            if (!result.isDone()) {
                loop.sleep(backOff(failures, LONGEST_PAUSE))
                        .thenRun(() -> insist(loop, what, step, failures + 1, result));
            }
        });
    }

    /** Iterates over steps that are over at once, so that a long run of them cannot overflow the stack. */
    private static <T> void runLane(
            Queue<T> left, Function<T, CompletableFuture<?>> step, CompletableFuture<Void> lane) {
        while (!left.isEmpty()) {
            T item = left.remove();
            CompletableFuture<Void> running = start(() -> done(step.apply(item)));
            if (!running.isDone() || running.isCompletedExceptionally()) {
                running.whenComplete((nothing, failure) -> {
                    if (failure == null) {
                        runLane(left, step, lane);
                    } else {
                        left.clear();
                        lane.completeExceptionally(failure);
                    }
                });
                return;
            }
        }
        lane.complete(null);
    }
}
