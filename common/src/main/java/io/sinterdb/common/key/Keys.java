package io.sinterdb.common.key;

import com.google.protobuf.ByteString;
import java.util.Arrays;
import java.util.Comparator;

/** The order of keys, and how they appear in messages. */
public final class Keys {
    public static final int MAX_KEY_BYTES = 16 << 10;
    public static final int MAX_VALUE_BYTES = 16 << 20;
    public static final Comparator<byte[]> ORDER = Arrays::compareUnsigned;

    private static final int MAX_SHOWN_BYTES = 64;

    private Keys() {}

    public static int compare(byte[] a, byte[] b) {
        return Arrays.compareUnsigned(a, b);
    }

    /** Returns the least key above {@code key}. */
    public static byte[] successor(byte[] key) {
        return Arrays.copyOf(key, key.length + 1);
    }

    /** Renders a key on one line, with every byte that is not plain ASCII escaped. */
    public static String show(byte[] key) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < Math.min(key.length, MAX_SHOWN_BYTES); i++) {
            int b = key[i] & 0xff;
            text.append(b >= ' ' && b <= '~' && b != '\\' ? Character.toString(b) : String.format("\\x%02x", b));
        }
        return key.length > MAX_SHOWN_BYTES ? text + "..." : text.toString();
    }

    public static String show(ByteString key) {
        return show(key.toByteArray());
    }
}
