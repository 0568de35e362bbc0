package io.sinterdb.client;

import io.sinterdb.proto.v1.CompactRequest;

/** How to compact a table by hand. Immutable. */
public final class CompactOptions {
    final CompactRequest proto;

    private CompactOptions(CompactRequest.Builder request) {
        proto = request.build();
    }

    /** Merges all of each region's files, and waits until reads have been handed over to the result. */
    public static CompactOptions full() {
        return new CompactOptions(CompactRequest.newBuilder().setWait(true));
    }

    /** Merges only each region's small, recent files, and waits likewise. */
    public static CompactOptions minor() {
        return new CompactOptions(CompactRequest.newBuilder().setWait(true).setMinor(true));
    }

    /** Compacts only the files that hold keys in a range. */
    public CompactOptions within(KeyRange range) {
        return new CompactOptions(proto.toBuilder().setRange(range.proto));
    }

    /** Returns once the work has been asked for. */
    public CompactOptions inBackground() {
        return new CompactOptions(proto.toBuilder().setWait(false));
    }
}
