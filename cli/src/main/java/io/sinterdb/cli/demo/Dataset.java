package io.sinterdb.cli.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.SplittableRandom;

/** The demo's rows. Each value follows from its row's number, so every answer can be checked without a copy. */
record Dataset(int rows) {
    static final int VALUE_BYTES = 1000;

    /** The hot set is the first fifth of each run of this many rows. */
    private static final int STRIPE_ROWS = 1000;

    private static final int HOT_ROWS_PER_STRIPE = STRIPE_ROWS / 5;

    long bytes() {
        return (long) rows * VALUE_BYTES;
    }

    int hotRows() {
        return rows / STRIPE_ROWS * HOT_ROWS_PER_STRIPE;
    }

    /** Returns the row that has a place in the hot set. */
    int hotRow(int place) {
        return place / HOT_ROWS_PER_STRIPE * STRIPE_ROWS + place % HOT_ROWS_PER_STRIPE;
    }

    static byte[] key(int row) {
        return ("row" + (100_000_000 + row)).getBytes(UTF_8);
    }

    static byte[] value(int row) {
        byte[] value = new byte[VALUE_BYTES];
        new SplittableRandom(row).nextBytes(value);
        return value;
    }
}
