package io.sinterdb.bench.policies;

import io.sinterdb.planner.model.Load;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;

/** A seeded load, cut into flushes of equal size, that is the same for every engine and policy. */
final class Writes {
    static final int ENTRIES_PER_FLUSH = 300;
    static final int KEY_BYTES = 16;
    static final int VALUE_BYTES = 200;
    static final long FLUSH_BYTES = (long) ENTRIES_PER_FLUSH * (KEY_BYTES + VALUE_BYTES);

    /** A time series flushes once an hour, and lives for a third of the run. */
    static final Duration TIME_SERIES_STEP = Duration.ofHours(1);

    private final Load load;
    private final int flushes;
    private final SplittableRandom random = new SplittableRandom(1);
    private final Set<Long> distinct = new HashSet<>();
    private long written;

    Writes(Load load, int flushes) {
        this.load = load;
        this.flushes = flushes;
    }

    static byte[] key(long number) {
        return HexFormat.of().toHexDigits(number).getBytes(StandardCharsets.US_ASCII);
    }

    Load load() {
        return load;
    }

    int flushes() {
        return flushes;
    }

    /** Zero unless the load's entries expire. */
    long ttlMillis() {
        return load == Load.TIME_SERIES ? TIME_SERIES_STEP.toMillis() * (flushes / 3) : 0;
    }

    /** Gives one flush's keys and values. */
    void nextFlush(BiConsumer<byte[], byte[]> put) {
        for (int i = 0; i < ENTRIES_PER_FLUSH; i++) {
            long number = load.keyOf(written++, (long) flushes * ENTRIES_PER_FLUSH * 2 / 5, random);
            byte[] value = new byte[VALUE_BYTES];
            random.nextBytes(value);
            distinct.add(number);
            put.accept(key(number), value);
        }
    }

    long liveEntries() {
        return ttlMillis() == 0 ? distinct.size() : Math.min(written, (long) flushes / 3 * ENTRIES_PER_FLUSH);
    }
}
