package io.sinterdb.client.internal;

import io.sinterdb.proto.internal.Reply;
import org.jspecify.annotations.Nullable;

/** One try at a request, over one route. */
final class Attempt {
    /** Learns how current attempts end. */
    interface Listener {
        void replied(Attempt attempt, Reply reply);

        void failed(Attempt attempt, CallFailure failure);
    }

    final Request<?> request;
    final Route route;

    /** The stream that carried it, from when it is sent until it fails or is withdrawn. */
    @Nullable
    CallStream sentOn;

    long callId;

    Attempt(Request<?> request, Route route) {
        this.request = request;
        this.route = route;
    }

    boolean isCurrent() {
        return equals(request.attempt);
    }
}
