package io.sinterdb.client;

import com.google.protobuf.ByteString;
import io.sinterdb.client.internal.Ranges;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.v1.Range;

/**
 * Which entries to read, and in which order. Immutable. Bounds mean the same in either direction, and an empty one is
 * open.
 *
 * <pre>{@code Scan.prefix("order/").from("order/2031").reverse().limit(10)}</pre>
 */
public final class Scan {
    private static final Scan ALL = new Scan(StartScan.newBuilder(), false);

    private final StartScan proto;
    private final boolean wantsNothing;

    private Scan(StartScan.Builder scan, boolean wantsNothing) {
        proto = scan.build();
        this.wantsNothing = wantsNothing;
    }

    /** Reads the whole table, in ascending order. */
    public static Scan all() {
        return ALL;
    }

    /** Reads the keys that start with {@code prefix}. */
    public static Scan prefix(byte[] prefix) {
        return ALL.within(Ranges.prefixed(Bytes.of(prefix)));
    }

    /** Reads the keys that start with {@code prefix}. */
    public static Scan prefix(String prefix) {
        return ALL.within(Ranges.prefixed(Bytes.of(prefix)));
    }

    /** Leaves out the keys below {@code start}. */
    public Scan from(byte[] start) {
        return within(Ranges.of(Bytes.of(start), ByteString.EMPTY));
    }

    /** Leaves out the keys below {@code start}. */
    public Scan from(String start) {
        return within(Ranges.of(Bytes.of(start), ByteString.EMPTY));
    }

    /** Leaves out {@code end} and the keys above it. */
    public Scan to(byte[] end) {
        return within(Ranges.of(ByteString.EMPTY, Bytes.of(end)));
    }

    /** Leaves out {@code end} and the keys above it. */
    public Scan to(String end) {
        return within(Ranges.of(ByteString.EMPTY, Bytes.of(end)));
    }

    /** Reads in descending order. */
    public Scan reverse() {
        return new Scan(proto.toBuilder().setReverse(true), wantsNothing);
    }

    /** Leaves the values on the server. */
    public Scan keysOnly() {
        return new Scan(proto.toBuilder().setKeysOnly(true), wantsNothing);
    }

    /** Stops after this many entries. */
    public Scan limit(long entries) {
        if (entries < 0) {
            throw new SinterException.InvalidRequest("a scan's limit must be zero or more, not " + entries);
        }
        return new Scan(proto.toBuilder().setLimit(entries), entries == 0);
    }

    /** On the wire a limit of zero is no limit, so a scan that wants nothing becomes one of an empty range. */
    StartScan toProto() {
        ByteString any = ByteString.copyFrom(new byte[1]);
        return wantsNothing ? proto.toBuilder().setRange(Ranges.of(any, any)).build() : proto;
    }

    private Scan within(Range range) {
        return new Scan(proto.toBuilder().setRange(Ranges.intersect(proto.getRange(), range)), wantsNothing);
    }
}
