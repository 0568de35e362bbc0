package io.sinterdb.client.internal;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.v1.Range;

/** Arithmetic on key ranges, whose empty bounds are open. */
public final class Ranges {
    private Ranges() {}

    public static Range of(ByteString start, ByteString end) {
        return Range.newBuilder().setStart(start).setEnd(end).build();
    }

    /** Returns the keys that start with {@code prefix}. */
    public static Range prefixed(ByteString prefix) {
        int length = prefix.size();
        while (length > 0 && prefix.byteAt(length - 1) == (byte) 0xff) {
            length--;
        }
        byte[] end = prefix.substring(0, length).toByteArray();
        if (length > 0) {
            end[length - 1]++;
        }
        return of(prefix, ByteString.copyFrom(end));
    }

    public static Range intersect(Range a, Range b) {
        boolean aEndsFirst = b.getEnd().isEmpty() || (!a.getEnd().isEmpty() && compare(a.getEnd(), b.getEnd()) < 0);
        return of(
                compare(a.getStart(), b.getStart()) > 0 ? a.getStart() : b.getStart(),
                aEndsFirst ? a.getEnd() : b.getEnd());
    }

    static boolean isEmpty(Range range) {
        return !range.getEnd().isEmpty() && compare(range.getStart(), range.getEnd()) >= 0;
    }

    static int compare(ByteString a, ByteString b) {
        return ByteString.unsignedLexicographicalComparator().compare(a, b);
    }
}
