package io.sinterdb.client.internal;

import io.sinterdb.proto.v1.Failure.Code;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** The pause before a retry. It starts short, since a region that moves is back within milliseconds. */
final class Backoff {
    private Backoff() {}

    static long nanos(Code cause, int failures) {
        boolean overloaded = cause == Code.OVERLOADED;
        long millis = Math.min((overloaded ? 10L : 2L) << Math.min(failures, 10), overloaded ? 500 : 250);
        long nanos = TimeUnit.MILLISECONDS.toNanos(millis);
        return ThreadLocalRandom.current().nextLong(nanos / 2, nanos);
    }
}
