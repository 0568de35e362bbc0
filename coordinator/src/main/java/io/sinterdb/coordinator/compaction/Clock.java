package io.sinterdb.coordinator.compaction;

import java.util.function.LongSupplier;

/** Time in milliseconds: monotonic for leases and ages, and since 1970 for the time of day. */
record Clock(LongSupplier monotonic, LongSupplier wall) {
    long now() {
        return monotonic.getAsLong();
    }

    long wallTime() {
        return wall.getAsLong();
    }
}
