package io.sinterdb.clustertests.simulation;

import com.google.common.collect.Comparators;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.v1.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;
import java.util.function.Supplier;

/** Carries requests and replies between processes, and loses, delays, reorders and repeats them. */
final class Wires {
    private static final int MIN_LATENCY_NANOS = 50_000;
    private static final int MAX_LATENCY_NANOS = 2_000_000;
    private static final Duration LEAST_LATE = Duration.ofMillis(10);
    private static final Duration MOST_LATE = Duration.ofSeconds(15);

    /** A lost message means a broken connection, which keep-alives find out however long a call would wait. */
    private static final Duration BROKEN_AFTER = Duration.ofSeconds(20);

    double lossRate;
    double lateRate;
    double repeatRate;

    private final Scheduler scheduler;
    private final List<BiPredicate<Host, Host>> cuts = new ArrayList<>();

    Wires(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    /** Loses every message from a sender to a receiver that match, until the returned action is run. */
    Runnable cut(BiPredicate<Host, Host> senderAndReceiver) {
        cuts.add(senderAndReceiver);
        return () -> cuts.remove(senderAndReceiver);
    }

    Runnable cutBetween(Host a, Host b) {
        return cut((from, to) -> (from.equals(a) && to.equals(b)) || (from.equals(b) && to.equals(a)));
    }

    /** Runs {@code arrival} on the receiver, unless the message is lost. */
    void send(Host from, Host to, Runnable arrival) {
        for (BiPredicate<Host, Host> cut : cuts) {
            if (cut.test(from, to)) {
                return;
            }
        }
        if (from.isAlive() && !scheduler.chance(lossRate)) {
            Duration latency = scheduler.chance(lateRate)
                    ? scheduler.between(LEAST_LATE, MOST_LATE)
                    : Duration.ofNanos(scheduler.random.nextInt(MIN_LATENCY_NANOS, MAX_LATENCY_NANOS));
            scheduler.after(latency, () -> to.run(arrival));
        }
    }

    /** Runs {@code handler} on the receiver, perhaps never and perhaps twice, and brings back the first outcome. */
    <R> CompletableFuture<R> call(Host from, Host to, Duration timeout, Supplier<CompletableFuture<R>> handler) {
        CompletableFuture<R> result = new CompletableFuture<>();
        Runnable arrival = () -> CompletableFuture.completedFuture(null)
                .thenCompose(arrived -> handler.get())
                .whenComplete((reply, thrown) -> {
                    if (thrown == null) {
                        send(to, from, () -> result.complete(reply));
                    } else if (to.isAlive() && Failures.isBug(thrown)) {
                        scheduler.fail(to.name + " failed a call with " + thrown, thrown);
                    } else {
                        Failure failure = ServiceException.of(thrown).toProto();
                        send(to, from, () -> result.completeExceptionally(new ServiceException(failure)));
                    }
                });
        send(from, to, arrival);
        if (scheduler.chance(repeatRate)) {
            scheduler.after(scheduler.between(LEAST_LATE, MOST_LATE), () -> send(from, to, arrival));
        }
        // A dead process may refuse the connection, or its whole machine may be silent.
        Duration wait = to.isAlive() || scheduler.chance(0.3) ? Comparators.min(timeout, BROKEN_AFTER) : LEAST_LATE;
        scheduler.after(wait, () -> {
            if (!result.isDone()) {
                from.run(() -> result.completeExceptionally(
                        new ServiceException(Failure.Code.UNAVAILABLE, to.name + " did not answer")));
            }
        });
        return result;
    }
}
