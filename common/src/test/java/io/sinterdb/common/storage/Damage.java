package io.sinterdb.common.storage;

import java.util.Arrays;
import java.util.random.RandomGenerator;

/** Ways in which stored bytes go bad. Each gives bytes that differ from the original, which must not be empty. */
public enum Damage {
    FLIP,
    CUT,
    EXTEND;

    public static Damage any(RandomGenerator random) {
        return values()[random.nextInt(values().length)];
    }

    public byte[] apply(byte[] original, RandomGenerator random) {
        return switch (this) {
            case FLIP -> {
                byte[] flipped = original.clone();
                flipped[random.nextInt(flipped.length)] ^= (byte) (1 << random.nextInt(Byte.SIZE));
                yield flipped;
            }
            case CUT -> Arrays.copyOf(original, random.nextInt(original.length));
            case EXTEND -> {
                byte[] extended = new byte[original.length + random.nextInt(1, 100)];
                random.nextBytes(extended);
                System.arraycopy(original, 0, extended, 0, original.length);
                yield extended;
            }
        };
    }
}
