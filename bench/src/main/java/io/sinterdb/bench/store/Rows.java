package io.sinterdb.bench.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Iterator;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** A table's worth of numbered rows. Keys sort as their numbers do, and values compress to about half. */
public record Rows(int count) {
    public static final int VALUE_BYTES = 1000;

    private static final byte[] FIRST_KEY = "row0000000000".getBytes(UTF_8);

    public static byte[] key(int row) {
        byte[] key = FIRST_KEY.clone();
        for (int at = key.length - 1, rest = row; rest > 0; at--, rest /= 10) {
            key[at] = (byte) ('0' + rest % 10);
        }
        return key;
    }

    public static byte[] value(SplittableRandom random) {
        byte[] value = new byte[VALUE_BYTES];
        random.nextBytes(value);
        System.arraycopy(value, 0, value, VALUE_BYTES / 2, VALUE_BYTES / 2);
        return value;
    }

    /** Keys and values together. */
    public long bytes() {
        return (long) count * (FIRST_KEY.length + VALUE_BYTES);
    }

    public Iterator<Map.Entry<byte[], byte[]>> all() {
        return every(1, 0);
    }

    /** Returns every {@code step}th row from {@code first} on, which makes a file that overlaps all others. */
    public Iterator<Map.Entry<byte[], byte[]>> every(int step, int first) {
        SplittableRandom random = new SplittableRandom(first);
        return IntStream.iterate(first, row -> row < count, row -> row + step)
                .mapToObj(row -> Map.entry(key(row), value(random)))
                .iterator();
    }
}
