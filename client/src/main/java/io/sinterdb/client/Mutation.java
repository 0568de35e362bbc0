package io.sinterdb.client;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.v1.Mutation.Delete;
import io.sinterdb.proto.v1.Mutation.Increment;
import io.sinterdb.proto.v1.Mutation.Put;
import java.time.Duration;

/** A change to one key, for a batch or a bulk writer. Immutable. */
public final class Mutation {
    private static final Duration MAX_TTL = Duration.ofDays(365_000);

    final io.sinterdb.proto.v1.Mutation proto;

    private Mutation(io.sinterdb.proto.v1.Mutation.Builder change) {
        proto = change.build();
    }

    /** Sets a key's value, with the table's time to live. */
    public static Mutation put(byte[] key, byte[] value) {
        return put(Bytes.of(key), Bytes.of(value));
    }

    /** Sets a key's value, with the table's time to live. */
    public static Mutation put(String key, String value) {
        return put(Bytes.of(key), Bytes.of(value));
    }

    /** Removes a key. */
    public static Mutation delete(byte[] key) {
        return new Mutation(at(Bytes.of(key)).setDelete(Delete.getDefaultInstance()));
    }

    /** Removes a key. */
    public static Mutation delete(String key) {
        return new Mutation(at(Bytes.of(key)).setDelete(Delete.getDefaultInstance()));
    }

    /** Adds to a counter, which is stored as decimal text. An absent key counts as zero. */
    public static Mutation increment(byte[] key, long by) {
        return new Mutation(
                at(Bytes.of(key)).setIncrement(Increment.newBuilder().setBy(by)));
    }

    /** Adds to a counter, which is stored as decimal text. An absent key counts as zero. */
    public static Mutation increment(String key, long by) {
        return new Mutation(
                at(Bytes.of(key)).setIncrement(Increment.newBuilder().setBy(by)));
    }

    /**
     * Returns this put with a time to live of its own, counted from when it applies.
     *
     * @throws SinterException.InvalidRequest if this is no put, or the time is not from 1 ms to 1,000 years
     */
    public Mutation withTtl(Duration ttl) {
        if (!proto.hasPut()) {
            throw new SinterException.InvalidRequest("only a put can have a time to live");
        }
        if (ttl.compareTo(Duration.ofMillis(1)) < 0 || ttl.compareTo(MAX_TTL) > 0) {
            throw new SinterException.InvalidRequest("a time to live must be from 1 ms to 1,000 years");
        }
        return new Mutation(proto.toBuilder().setPut(proto.getPut().toBuilder().setTtlMillis(ttl.toMillis())));
    }

    private static Mutation put(ByteString key, ByteString value) {
        return new Mutation(at(key).setPut(Put.newBuilder().setValue(value)));
    }

    private static io.sinterdb.proto.v1.Mutation.Builder at(ByteString key) {
        return io.sinterdb.proto.v1.Mutation.newBuilder().setKey(key);
    }
}
