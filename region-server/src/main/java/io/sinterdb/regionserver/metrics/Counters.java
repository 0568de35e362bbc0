package io.sinterdb.regionserver.metrics;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.sinterdb.proto.internal.ServerCounters;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;

/** A region server's counters, which status and Prometheus both read. */
public final class Counters {
    private static final Duration[] LATENCY_BUCKETS = IntStream.range(0, 10)
            .mapToObj(power -> Duration.ofNanos(16_000L << (2 * power)))
            .toArray(Duration[]::new);

    public final LongAdder cacheHits;
    public final LongAdder cacheMisses;
    public final LongAdder warmedBlocks;
    public final LongAdder warmedBytes;
    public final LongAdder flushedBytes;
    public final LongAdder compactedBytes;
    public final LongAdder loggedBytes;
    public final LongAdder refusedWrites;
    public final LongAdder stallNanos = new LongAdder();
    public final Timer gets;
    public final Timer scanPages;
    public final Timer writes;

    public Counters(MeterRegistry meters) {
        cacheHits = counter(meters, "cache.hits", "Blocks that reads found in the cache");
        cacheMisses = counter(meters, "cache.misses", "Blocks that reads had to fetch");
        warmedBlocks = counter(meters, "warmed.blocks", "Blocks cached ahead of reads");
        warmedBytes = counter(meters, "warmed.bytes", "Bytes cached ahead of reads");
        flushedBytes = counter(meters, "flushed.bytes", "File bytes written by flushes");
        compactedBytes = counter(meters, "locally.compacted.bytes", "File bytes written by this server's own merges");
        loggedBytes = counter(meters, "logged.bytes", "Bytes appended to the log");
        refusedWrites = counter(meters, "refused.writes", "Writes pushed back to their clients");
        FunctionCounter.builder("sinter.stall.seconds", stallNanos, nanos -> nanos.sum() / 1e9)
                .description("Time by which writes were held back")
                .register(meters);
        gets = timer(meters, "get");
        scanPages = timer(meters, "scan");
        writes = timer(meters, "write");
    }

    public ServerCounters.Builder toProto() {
        return ServerCounters.newBuilder()
                .setCacheHits(cacheHits.sum())
                .setCacheMisses(cacheMisses.sum())
                .setWarmedBlocks(warmedBlocks.sum())
                .setWarmedBytes(warmedBytes.sum())
                .setFlushedBytes(flushedBytes.sum())
                .setCompactedBytes(compactedBytes.sum())
                .setReads(gets.count() + scanPages.count())
                .setReadNanos((long) (gets.totalTime(TimeUnit.NANOSECONDS) + scanPages.totalTime(TimeUnit.NANOSECONDS)))
                .setWrites(writes.count())
                .setWriteNanos((long) writes.totalTime(TimeUnit.NANOSECONDS))
                .setStallNanos(stallNanos.sum())
                .setRefusedWrites(refusedWrites.sum());
    }

    private static LongAdder counter(MeterRegistry meters, String name, String description) {
        LongAdder count = new LongAdder();
        FunctionCounter.builder("sinter." + name, count, LongAdder::sum)
                .description(description)
                .register(meters);
        return count;
    }

    private static Timer timer(MeterRegistry meters, String operation) {
        return Timer.builder("sinter.request")
                .description("Time from a request's arrival to its answer")
                .tag("operation", operation)
                .serviceLevelObjectives(LATENCY_BUCKETS)
                .register(meters);
    }
}
