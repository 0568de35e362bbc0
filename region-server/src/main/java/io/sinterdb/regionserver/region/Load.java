package io.sinterdb.regionserver.region;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.Keys;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.LongStream;

/** The requests that a region gets: how many, and for which keys. Thread-safe. */
public final class Load {
    private static final int SAMPLES = 64;
    private static final int SAMPLE_EVERY = 31;

    private final AtomicLong gets = new AtomicLong();
    private final AtomicLong scans = new AtomicLong();
    private final AtomicLong writes = new AtomicLong();
    private final AtomicReferenceArray<ByteString> recentKeys = new AtomicReferenceArray<>(SAMPLES);
    private final AtomicLong sampled = new AtomicLong();

    public void onGet(ByteString key) {
        count(gets, key);
    }

    public void onScan(ByteString start) {
        count(scans, start);
    }

    public void onWrite(ByteString key) {
        count(writes, key);
    }

    public long gets() {
        return gets.get();
    }

    public long scans() {
        return scans.get();
    }

    public long writes() {
        return writes.get();
    }

    /** Returns a key with a fair share of recent requests on each side. One hot key, or an append, has none. */
    public Optional<byte[]> medianKey() {
        long next = sampled.get();
        List<byte[]> keys = LongStream.range(Math.max(0, next - SAMPLES), next)
                .mapToObj(sample -> recentKeys.get((int) (sample % SAMPLES)))
                .filter(Objects::nonNull)
                .map(ByteString::toByteArray)
                .toList();
        if (keys.size() < SAMPLES) {
            return Optional.empty();
        }
        byte[] median = keys.stream().sorted(Keys.ORDER).toList().get(SAMPLES / 2);
        long lateAndBelow = keys.stream()
                .skip(SAMPLES / 2)
                .filter(key -> Keys.compare(key, median) < 0)
                .count();
        return lateAndBelow >= SAMPLES / 8 ? Optional.of(median) : Optional.empty();
    }

    private void count(AtomicLong requests, ByteString key) {
        if (requests.incrementAndGet() % SAMPLE_EVERY == 0) {
            recentKeys.set((int) (sampled.getAndIncrement() % SAMPLES), key);
        }
    }
}
