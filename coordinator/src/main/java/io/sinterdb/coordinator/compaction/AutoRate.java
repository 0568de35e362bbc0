package io.sinterdb.coordinator.compaction;

import io.sinterdb.proto.internal.ServerCounters;

/**
 * Finds what the foreground leaves, by its latency: the limit halves each second in which merges run and requests
 * are markedly slower than usual, and grows back when they are not. A stall lifts it, since only merging ends one.
 */
final class AutoRate {
    private static final long STEP_MILLIS = 1_000;
    private static final double FLOOR = 1 << 20;
    /** At this rate the limit is lifted. */
    private static final double CEILING = 256 << 20;

    private final Latency reads = new Latency();
    private final Latency writes = new Latency();
    private double rate = CEILING;
    private boolean stalled;
    private boolean merged;
    private long sinceStep;

    /** The mean latency of one kind of request, against what is usual for it. */
    private static final class Latency {
        private static final int MIN_REQUESTS = 20;
        private static final double HARMFUL = 1.3;

        long requests;
        long nanos;
        double usual;

        /** Ends a step. Unless merges are {@code blameless}, a slow step teaches nothing about what is usual. */
        boolean wasHarmed(boolean blameless) {
            if (requests < MIN_REQUESTS) {
                return false;
            }
            double mean = (double) nanos / requests;
            requests = 0;
            nanos = 0;
            if (usual == 0) {
                usual = mean;
            }
            boolean harmed = mean > HARMFUL * usual;
            if (blameless || mean < usual) {
                usual += 0.2 * (mean - usual);
            }
            return harmed;
        }
    }

    /** Takes two successive readings of one region server's counters. */
    void observe(ServerCounters before, ServerCounters after) {
        reads.requests += Math.max(0, after.getReads() - before.getReads());
        reads.nanos += Math.max(0, after.getReadNanos() - before.getReadNanos());
        writes.requests += Math.max(0, after.getWrites() - before.getWrites());
        writes.nanos += Math.max(0, after.getWriteNanos() - before.getWriteNanos());
        stalled |=
                after.getStallNanos() > before.getStallNanos() || after.getRefusedWrites() > before.getRefusedWrites();
    }

    void timePassed(long millis, boolean merging) {
        merged |= merging;
        sinceStep += millis;
        if (sinceStep < STEP_MILLIS) {
            return;
        }
        boolean blameless = !stalled && (!merged || rate <= FLOOR);
        boolean readsHarmed = reads.wasHarmed(blameless);
        boolean writesHarmed = writes.wasHarmed(blameless);
        double factor = stalled ? 4 : merged && (readsHarmed || writesHarmed) ? 0.5 : 1.25;
        rate = Math.max(FLOOR, Math.min(CEILING, rate * factor));
        sinceStep = 0;
        stalled = false;
        merged = false;
    }

    /** Zero sets no limit. */
    long rateOfEachMerge() {
        return rate >= CEILING ? 0 : (long) rate;
    }
}
