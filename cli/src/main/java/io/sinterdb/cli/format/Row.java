package io.sinterdb.cli.format;

import io.sinterdb.cli.command.Show;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.text.TextException;
import java.util.Base64;

/** A pair that a table can hold, and the line on which it starts. */
public record Row(long line, byte[] key, byte[] value) {
    /** The most text in one row: room for the largest key and value in Base64. */
    static final int MAX_CHARS = 24 << 20;

    static Row checked(String file, long line, byte[] key, byte[] value) throws TextException {
        if (key.length == 0) {
            throw new TextException(file, line, "the key is empty; fill it in, or remove the row");
        }
        if (key.length > Keys.MAX_KEY_BYTES) {
            throw tooLong(file, line, "key", key.length, Keys.MAX_KEY_BYTES);
        }
        if (value.length > Keys.MAX_VALUE_BYTES) {
            throw tooLong(file, line, "value", value.length, Keys.MAX_VALUE_BYTES);
        }
        return new Row(line, key, value);
    }

    static byte[] base64(String file, long line, String text) throws TextException {
        try {
            return Base64.getDecoder().decode(text);
        } catch (IllegalArgumentException e) {
            throw new TextException(file, line, Show.quoted(text) + " is not Base64; correct the row");
        }
    }

    private static TextException tooLong(String file, long line, String what, int length, int limit) {
        return new TextException(
                file,
                line,
                "the " + what + " has " + length + " bytes, over the limit of " + Show.size(limit) + "; shorten it");
    }
}
