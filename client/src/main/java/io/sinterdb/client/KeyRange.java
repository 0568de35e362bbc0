package io.sinterdb.client;

import com.google.protobuf.TextFormat;
import io.sinterdb.client.internal.Ranges;
import io.sinterdb.proto.v1.Range;
import org.jspecify.annotations.Nullable;

/** The keys from a start up to but not including an end. An empty bound is open. Immutable. */
public final class KeyRange {
    /** Every key. */
    public static final KeyRange ALL = new KeyRange(Range.getDefaultInstance());

    final Range proto;

    KeyRange(Range proto) {
        this.proto = proto;
    }

    /** Returns the range with these bounds. */
    public static KeyRange of(byte[] start, byte[] end) {
        return new KeyRange(Ranges.of(Bytes.of(start), Bytes.of(end)));
    }

    /** Returns a copy of the first key in the range. */
    public byte[] start() {
        return proto.getStart().toByteArray();
    }

    /** Returns a copy of the first key past the range. */
    public byte[] end() {
        return proto.getEnd().toByteArray();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof KeyRange range && proto.equals(range.proto);
    }

    @Override
    public int hashCode() {
        return proto.hashCode();
    }

    @Override
    public String toString() {
        return "[" + TextFormat.escapeBytes(proto.getStart()) + ", " + TextFormat.escapeBytes(proto.getEnd()) + ")";
    }
}
