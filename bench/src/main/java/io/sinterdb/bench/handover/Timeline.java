package io.sinterdb.bench.handover;

import io.sinterdb.bench.store.Store;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/**
 * Reads at a steady rate before, during and after one compaction, in slices of time.
 *
 * @param began the slice in which the compaction was asked for
 * @param ended the first slice after reads had moved to its result
 */
record Timeline(List<Slice> slices, int began, int ended) {
    static final Duration SLICE = Duration.ofMillis(200);
    static final int SLICES_PER_SECOND = 5;

    /** Far more than any takes. A stalled one would dilute its own effect on reads, and pass. */
    private static final Duration LONGEST_COMPACTION = Duration.ofSeconds(60);

    /** Latencies are in microseconds. */
    record Slice(Histogram gets, Histogram scans, long misses, Store.CacheUse cache) {
        long reads() {
            return gets.getTotalCount() + scans.getTotalCount();
        }
    }

    /** Compacts {@code store} between two spells of quiet. The first second, in which the rate settles, is left out. */
    static Timeline record(Store store, Readers readers, double rate, int quietSeconds)
            throws IOException, InterruptedException, ExecutionException {
        ExecutorService threads = Executors.newCachedThreadPool();
        AtomicBoolean over = new AtomicBoolean();
        try {
            Future<?> reading = threads.submit(() -> {
                readers.runOnSchedule(rate, over::get);
                return true;
            });
            Sampler sampler = new Sampler(store, readers);
            sampler.sampleSeconds(1);
            sampler.slices.clear();
            sampler.sampleSeconds(quietSeconds);
            int began = sampler.slices.size();
            Future<?> compaction = threads.submit(() -> {
                store.compact();
                return true;
            });
            while (!compaction.isDone()) {
                sampler.sample();
                if (sampler.slices.size() - began > LONGEST_COMPACTION.toSeconds() * SLICES_PER_SECOND) {
                    throw new IOException("a compaction has not ended after " + LONGEST_COMPACTION.toSeconds() + " s");
                }
            }
            compaction.get();
            int ended = sampler.slices.size();
            sampler.sampleSeconds(2);
            over.set(true);
            reading.get();
            return new Timeline(List.copyOf(sampler.slices), began, ended);
        } finally {
            threads.shutdownNow();
        }
    }

    List<Slice> quiet() {
        return slices.subList(0, began);
    }

    /** The merge, the handover, and the second after, in which a cold cache hurts most. */
    List<Slice> through() {
        return slices.subList(began, ended + SLICES_PER_SECOND);
    }

    /** The part of {@link #through} in which the region server has work to do: from the first warmed block on. */
    List<Slice> fromHandover() {
        long before = slices.get(began - 1).cache().warmedBytes();
        return through().stream()
                .dropWhile(slice -> slice.cache().warmedBytes() == before)
                .toList();
    }

    List<Slice> fromCompaction() {
        return slices.subList(began, slices.size());
    }

    /** Bytes fetched ahead of reads, for each byte that was cached when the compaction began. */
    double fetchedPerCachedByte() {
        Store.CacheUse before = slices.get(began - 1).cache();
        return (double) (slices.get(slices.size() - 1).cache().warmedBytes() - before.warmedBytes()) / before.bytes();
    }

    static Histogram sum(List<Slice> slices, Function<Slice, Histogram> kind) {
        Histogram sum = new Histogram(2);
        slices.forEach(slice -> sum.add(kind.apply(slice)));
        return sum;
    }

    static long misses(List<Slice> slices) {
        return slices.stream().mapToLong(Slice::misses).sum();
    }

    static double missesPerThousandReads(List<Slice> slices) {
        return 1e3
                * misses(slices)
                / Math.max(1, slices.stream().mapToLong(Slice::reads).sum());
    }

    /** As {@link #missesPerThousandReads}, in the worst second, so that a long merge cannot dilute a burst. */
    static double worstMisses(List<Slice> slices) {
        return IntStream.rangeClosed(SLICES_PER_SECOND, slices.size())
                .mapToDouble(end -> missesPerThousandReads(slices.subList(end - SLICES_PER_SECOND, end)))
                .max()
                .orElseThrow();
    }

    private static final class Sampler {
        final List<Slice> slices = new ArrayList<>();
        private final Store store;
        private final Readers readers;
        private long due = System.nanoTime();
        private long misses;

        Sampler(Store store, Readers readers) {
            this.store = store;
            this.readers = readers;
        }

        void sampleSeconds(int seconds) throws IOException, InterruptedException {
            for (int i = 0; i < seconds * SLICES_PER_SECOND; i++) {
                sample();
            }
        }

        void sample() throws IOException, InterruptedException {
            due += SLICE.toNanos();
            TimeUnit.NANOSECONDS.sleep(due - System.nanoTime());
            Store.CacheUse cache = store.cacheUse();
            slices.add(new Slice(readers.takeGets(), readers.takeScans(), cache.misses() - misses, cache));
            misses = cache.misses();
        }
    }
}
