package io.sinterdb.cli.demo;

import java.util.Arrays;
import java.util.List;

/**
 * What was measured around one compaction. Times are milliseconds since the first read was due.
 *
 * @param latencyMicros of each read, counted from when it was due
 * @param samples the region server's counters, in order of time, from time 0 to the end
 */
record Trial(Way way, int readsPerSecond, int[] latencyMicros, List<Sample> samples, long startMillis, long endMillis) {
    record Sample(long millis, long misses, long warmedBlocks, long mergedBytes) {}

    long lengthMillis() {
        return latencyMicros.length * 1000L / readsPerSecond;
    }

    /** Returns what the counters gained between the last samples at or before two times. */
    Sample gain(long fromMillis, long toMillis) {
        Sample from = at(fromMillis);
        Sample to = at(toMillis);
        return new Sample(
                to.millis - from.millis,
                to.misses - from.misses,
                to.warmedBlocks - from.warmedBlocks,
                to.mergedBytes - from.mergedBytes);
    }

    /** Returns the counters' gain from the compaction's start to the trial's end. */
    Sample gain() {
        return gain(startMillis, Long.MAX_VALUE);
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

    private Sample at(long millis) {
        return samples.stream()
                .filter(sample -> sample.millis <= millis)
                .reduce((a, b) -> b)
                .orElse(samples.get(0));
    }
}
