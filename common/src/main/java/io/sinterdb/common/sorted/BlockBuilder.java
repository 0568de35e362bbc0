package io.sinterdb.common.sorted;

import com.google.protobuf.CodedOutputStream;

/** Encodes entries as {@link Block} lays them out, one block after another in the same buffer. */
final class BlockBuilder {
    private final Bytes data = new Bytes();
    private final Bytes restarts = new Bytes();
    private int entries;
    private long baseTime;

    /** Starts an entry, whose key has {@code common} first bytes in common with the one before. */
    void addKey(byte[] key, int keyLength, int common, long sequence, long writeTime, long expiry, int valueLength) {
        if (entries == 0) {
            baseTime = writeTime;
        }
        int shared = common;
        if (entries++ % Block.RESTART_INTERVAL == 0) {
            restarts.putInt(data.length());
            shared = 0;
        }
        int flags = (valueLength < 0 ? Block.TOMBSTONE : 0) | (expiry != 0 ? Block.EXPIRES : 0);
        long tag = (sequence << Block.FLAG_BITS) | flags;
        long time = CodedOutputStream.encodeZigZag64(writeTime - baseTime);
        long life = CodedOutputStream.encodeZigZag64(expiry - writeTime);
        int body = Bytes.varintBytes(tag)
                + Bytes.varintBytes(time)
                + (expiry != 0 ? Bytes.varintBytes(life) : 0)
                + Math.max(valueLength, 0);
        data.putVarint(shared);
        data.putVarint(keyLength - shared);
        data.putVarint(body);
        data.put(key, shared, keyLength - shared);
        data.putVarint(tag);
        data.putVarint(time);
        if (expiry != 0) {
            data.putVarint(life);
        }
    }

    /** Ends an entry that is not a tombstone. */
    void addValue(byte[] value, int offset, int length) {
        data.put(value, offset, length);
    }

    boolean isEmpty() {
        return entries == 0;
    }

    int length() {
        return data.length();
    }

    /** Returns the finished block, which is valid until {@link #reset}. */
    Bytes finish() {
        data.put(restarts.array(), 0, restarts.length());
        data.putLong(baseTime);
        data.putInt(entries);
        return data;
    }

    void reset() {
        data.setLength(0);
        restarts.setLength(0);
        entries = 0;
    }
}
