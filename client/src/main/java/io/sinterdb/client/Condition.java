package io.sinterdb.client;

import com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;

/** What must be true of a key for an atomic batch to apply. Immutable. */
public final class Condition {
    final io.sinterdb.proto.v1.Condition proto;

    private Condition(ByteString key, @Nullable ByteString value) {
        var condition = io.sinterdb.proto.v1.Condition.newBuilder().setKey(key);
        proto = (value == null ? condition : condition.setValue(value)).build();
    }

    /** Holds if the key has no value. An empty value is a value. */
    public static Condition absent(byte[] key) {
        return new Condition(Bytes.of(key), null);
    }

    /** Holds if the key has no value. An empty value is a value. */
    public static Condition absent(String key) {
        return new Condition(Bytes.of(key), null);
    }

    /** Holds if the key has exactly this value. */
    public static Condition valueIs(byte[] key, byte[] value) {
        return new Condition(Bytes.of(key), Bytes.of(value));
    }

    /** Holds if the key has exactly this value. */
    public static Condition valueIs(String key, String value) {
        return new Condition(Bytes.of(key), Bytes.of(value));
    }
}
