package io.sinterdb.common.key;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.v1.Range;
import java.util.Arrays;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** The keys in {@code [start, end)}. An empty bound is open. Nobody may change the arrays. */
public record KeyRange(byte[] start, byte[] end) {
    public static final KeyRange ALL = new KeyRange(new byte[0], new byte[0]);
    public static final Comparator<KeyRange> BY_START = Comparator.comparing(KeyRange::start, Keys.ORDER);

    public static KeyRange of(Range range) {
        return new KeyRange(range.getStart().toByteArray(), range.getEnd().toByteArray());
    }

    public Range toProto() {
        return Range.newBuilder()
                .setStart(ByteString.copyFrom(start))
                .setEnd(ByteString.copyFrom(end))
                .build();
    }

    /** Orders end bounds, of which the empty one is the greatest. */
    public static int compareEnds(byte[] a, byte[] b) {
        return a.length == 0 || b.length == 0 ? Boolean.compare(a.length == 0, b.length == 0) : Keys.compare(a, b);
    }

    public boolean isEmpty() {
        return !endsAfter(start);
    }

    public boolean endsAfter(byte[] key) {
        return end.length == 0 || Keys.compare(key, end) < 0;
    }

    public boolean contains(byte[] key) {
        return Keys.compare(start, key) <= 0 && endsAfter(key);
    }

    public boolean encloses(KeyRange other) {
        return Keys.compare(start, other.start) <= 0 && compareEnds(other.end, end) <= 0;
    }

    public boolean overlaps(KeyRange other) {
        return endsAfter(other.start) && other.endsAfter(start) && !isEmpty() && !other.isEmpty();
    }

    /** Returns the keys in both ranges, which may be none. */
    public KeyRange intersect(KeyRange other) {
        return new KeyRange(
                Keys.compare(start, other.start) >= 0 ? start : other.start,
                compareEnds(end, other.end) <= 0 ? end : other.end);
    }

    /** Returns the least range that encloses both. */
    public KeyRange span(KeyRange other) {
        return new KeyRange(
                Keys.compare(start, other.start) <= 0 ? start : other.start,
                compareEnds(end, other.end) >= 0 ? end : other.end);
    }

    public KeyRange withStart(byte[] key) {
        return new KeyRange(key, end);
    }

    public KeyRange withEnd(byte[] key) {
        return new KeyRange(start, key);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof KeyRange range && Arrays.equals(start, range.start) && Arrays.equals(end, range.end);
    }

    @Override
    public int hashCode() {
        return 31 * Arrays.hashCode(start) + Arrays.hashCode(end);
    }

    @Override
    public String toString() {
        return "[" + Keys.show(start) + ", " + Keys.show(end) + ")";
    }
}
