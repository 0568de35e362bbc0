package io.sinterdb.client;

import com.google.protobuf.TextFormat;
import io.sinterdb.proto.v1.Pair;
import org.jspecify.annotations.Nullable;

/** A key and its value, as a scan found them. Immutable. In a keys-only scan the value is empty. */
public final class Entry {
    private final Pair pair;

    Entry(Pair pair) {
        this.pair = pair;
    }

    /** Returns a copy of the key. */
    public byte[] key() {
        return pair.getKey().toByteArray();
    }

    /** Returns a copy of the value. */
    public byte[] value() {
        return pair.getValue().toByteArray();
    }

    /** Returns the key as text, or throws {@link SinterException.Conflict} if it is not UTF-8. */
    public String keyText() {
        return Bytes.text(pair.getKey());
    }

    /** Returns the value as text, or throws {@link SinterException.Conflict} if it is not UTF-8. */
    public String valueText() {
        return Bytes.text(pair.getValue());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Entry entry && pair.equals(entry.pair);
    }

    @Override
    public int hashCode() {
        return pair.hashCode();
    }

    @Override
    public String toString() {
        return TextFormat.escapeBytes(pair.getKey()) + "=" + TextFormat.escapeBytes(pair.getValue());
    }
}
