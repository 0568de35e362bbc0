package io.sinterdb.common.key;

import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * A table's atomic groups: the keys that share a prefix of a given length, or up to and including the first
 * delimiter. A key too short or without the delimiter is a group by itself, as every key is by default.
 */
public final class Grouping {
    private final int prefixLength;
    private final byte[] delimiter;

    private Grouping(int prefixLength, byte[] delimiter) {
        this.prefixLength = prefixLength;
        this.delimiter = delimiter;
    }

    public static Grouping of(Settings table) {
        return new Grouping(
                table.get(TableSettings.GROUP_PREFIX_LENGTH),
                table.get(TableSettings.GROUP_DELIMITER).getBytes(StandardCharsets.UTF_8));
    }

    public boolean isDeclared() {
        return prefixLength > 0 || delimiter.length > 0;
    }

    /** Returns the range of the group that holds {@code key}. A region may start at its start. */
    public KeyRange groupOf(byte[] key) {
        int length = prefixOf(key);
        if (length < 0) {
            return new KeyRange(key, Keys.successor(key));
        }
        byte[] prefix = Arrays.copyOf(key, length);
        while (length > 0 && prefix[length - 1] == (byte) 0xff) {
            length--;
        }
        byte[] end = Arrays.copyOf(prefix, length);
        if (length > 0) {
            end[length - 1]++;
        }
        return new KeyRange(prefix, end);
    }

    private int prefixOf(byte[] key) {
        if (prefixLength > 0) {
            return key.length >= prefixLength ? prefixLength : -1;
        }
        for (int end = delimiter.length; delimiter.length > 0 && end <= key.length; end++) {
            if (Arrays.equals(key, end - delimiter.length, end, delimiter, 0, delimiter.length)) {
                return end;
            }
        }
        return -1;
    }
}
