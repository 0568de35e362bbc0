package io.sinterdb.regionserver.memtable;

import com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;

/**
 * One version of a key.
 *
 * @param expiry zero for never
 * @param value null for a tombstone
 */
public record Cell(
        long sequence,
        long writeTime,
        long expiry,
        @Nullable ByteString value,
        @Nullable Cell older) {}
