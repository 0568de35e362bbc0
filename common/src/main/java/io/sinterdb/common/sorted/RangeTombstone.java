package io.sinterdb.common.sorted;

import io.sinterdb.common.key.KeyRange;

/** Hides every entry in {@code range} whose sequence number is below {@code sequence}. */
public record RangeTombstone(KeyRange range, long sequence, long writeTime) {
    /** Returns the part within {@code bounds}, whose range may be empty. */
    public RangeTombstone clip(KeyRange bounds) {
        return new RangeTombstone(range.intersect(bounds), sequence, writeTime);
    }
}
