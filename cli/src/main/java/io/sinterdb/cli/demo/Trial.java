package io.sinterdb.cli.demo;

import java.util.Arrays;
import java.util.List;

/**
 * What was measured around one compaction. Times are milliseconds since the first read was due.
 *
 * @param latencyMicros of each read, counted from when it was due
 * @param samples the region server's counters, in order of time
 */
record Trial(Way way, int readsPerSecond, int[] latencyMicros, List<Sample> samples, long startMillis, long endMillis) {
    record Sample(long millis, long misses, long warmedBlocks, long mergedBytes) {}

    long lengthMillis() {
        return latencyMicros.length * 1000L / readsPerSecond;
    }

    /** Returns what the counters gained from the compaction's start to the trial's end. */
    Sample gain() {
        Sample from = samples.stream()
                .filter(sample -> sample.millis <= startMillis)
                .reduce((a, b) -> b)
                .orElseThrow();
        Sample to = samples.get(samples.size() - 1);
        return new Sample(
                to.millis - from.millis,
                to.misses - from.misses,
                to.warmedBlocks - from.warmedBlocks,
                to.mergedBytes - from.mergedBytes);
    }

    /** Returns the misses in a period, taking those between two samples as evenly spread. */
    double missesBetween(long fromMillis, long toMillis) {
        double misses = 0;
        for (int i = 1; i < samples.size(); i++) {
            Sample before = samples.get(i - 1);
            Sample after = samples.get(i);
            long overlap = Math.min(toMillis, after.millis) - Math.max(fromMillis, before.millis);
            misses += overlap <= 0
                    ? 0
                    : (double) (after.misses - before.misses) * overlap / (after.millis - before.millis);
        }
        return misses;
    }

    /** Returns a quantile of the latency of the reads that were due in a period, or 0 if none was. */
    int latency(double quantile, long fromMillis, long toMillis) {
        int[] sorted = Arrays.copyOfRange(latencyMicros, firstDueAt(fromMillis), firstDueAt(toMillis));
        Arrays.sort(sorted);
        return sorted.length == 0 ? 0 : sorted[(int) Math.ceil(quantile * sorted.length) - 1];
    }

    private int firstDueAt(long millis) {
        return (int) (Math.min(millis, lengthMillis()) * readsPerSecond / 1000);
    }
}
