package io.sinterdb.gateway;

import io.grpc.Context;
import io.grpc.Deadline;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Keeps work that is done for a caller from outlasting the caller's patience. */
final class Deadlines {
    private Deadlines() {}

    /** Returns what is left of the deadline of the call on this thread, but at most {@code limit}. */
    static Duration timeLeft(Duration limit) {
        Deadline deadline = Context.current().getDeadline();
        return deadline == null
                ? limit
                : Duration.ofNanos(Math.min(deadline.timeRemaining(TimeUnit.NANOSECONDS), limit.toNanos()));
    }
}
