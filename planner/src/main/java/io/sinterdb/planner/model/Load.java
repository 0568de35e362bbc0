package io.sinterdb.planner.model;

import java.util.SplittableRandom;

/** The order in which a workload writes its keys. */
public enum Load {
    /** Any key is as likely as any other. */
    UNIFORM,
    /** A fifth of the keys, scattered over the table, take four fifths of the writes. */
    SKEWED,
    /** Each key is above all before it. */
    KEY_ORDERED,
    /** Sixteen series, each written in time order, whose entries expire. */
    TIME_SERIES;

    private static final int SERIES = 16;

    /** Returns the key of a write. {@code keys} is how many there are to overwrite, for the loads that do. */
    public long keyOf(long write, long keys, SplittableRandom random) {
        return switch (this) {
            case UNIFORM -> random.nextLong(keys);
            case SKEWED -> random.nextInt(5) > 0 ? 5 * random.nextLong(Math.max(1, keys / 5)) : random.nextLong(keys);
            case KEY_ORDERED -> write;
            case TIME_SERIES -> (write % SERIES) << 40 | write / SERIES;
        };
    }
}
