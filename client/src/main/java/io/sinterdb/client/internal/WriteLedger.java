package io.sinterdb.client.internal;

import io.sinterdb.proto.internal.Write;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.UUID;

/** Numbers a client's writes, so that servers recognise retries and know which results they may forget. */
final class WriteLedger {
    private final UUID client = UUID.randomUUID();
    private final Set<Long> unsettledInOrder = new LinkedHashSet<>();
    private long last;

    long open() {
        unsettledInOrder.add(++last);
        return last;
    }

    void settle(long number) {
        unsettledInOrder.remove(number);
    }

    /** Starts an attempt at a write that is open. */
    Write.Builder stamp(long number) {
        return Write.newBuilder()
                .setClientHigh(client.getMostSignificantBits())
                .setClientLow(client.getLeastSignificantBits())
                .setNumber(number)
                .setSettledBelow(unsettledInOrder.iterator().next());
    }
}
