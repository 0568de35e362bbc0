package io.sinterdb.regionserver.tree;

import com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;

/**
 * The newest version of a key.
 *
 * @param value null if the key is deleted or was never written
 * @param expiry zero for never
 */
public record Found(@Nullable ByteString value, long expiry) {
    public static final Found ABSENT = new Found(null, 0);

    public @Nullable ByteString valueAt(long nowMillis) {
        return expiry != 0 && expiry <= nowMillis ? null : value;
    }
}
