package io.sinterdb.common.sorted;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** A growing, reusable buffer, and the encodings of numbers: little-endian, or varints as in protobuf. */
final class Bytes {
    private static final VarHandle INT = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final int MAX_VARINT_BYTES = 10;

    private byte[] array = new byte[64];
    private int length;

    static int intAt(byte[] bytes, int offset) {
        return (int) INT.get(bytes, offset);
    }

    static long longAt(byte[] bytes, int offset) {
        return (long) LONG.get(bytes, offset);
    }

    static int varintBytes(long value) {
        return (70 - Long.numberOfLeadingZeros(value | 1)) / 7;
    }

    /** Returns the backing array, which the next write may replace. */
    byte[] array() {
        return array;
    }

    int length() {
        return length;
    }

    void setLength(int length) {
        this.length = length;
    }

    byte[] toArray() {
        return Arrays.copyOf(array, length);
    }

    /** Makes room for {@code more} bytes, and returns the backing array. */
    byte[] reserve(int more) {
        if (more > array.length - length) {
            array = Arrays.copyOf(array, Math.max(Math.addExact(length, more), array.length * 2));
        }
        return array;
    }

    void put(byte[] bytes, int offset, int count) {
        System.arraycopy(bytes, offset, reserve(count), length, count);
        length += count;
    }

    void putSized(byte[] bytes) {
        putVarint(bytes.length);
        put(bytes, 0, bytes.length);
    }

    void putByte(int value) {
        reserve(1)[length++] = (byte) value;
    }

    void putInt(int value) {
        INT.set(reserve(Integer.BYTES), length, value);
        length += Integer.BYTES;
    }

    void putLong(long value) {
        LONG.set(reserve(Long.BYTES), length, value);
        length += Long.BYTES;
    }

    void putVarint(long value) {
        byte[] into = reserve(MAX_VARINT_BYTES);
        int at = length;
        for (; (value & ~0x7fL) != 0; value >>>= 7) {
            into[at++] = (byte) (value | 0x80);
        }
        into[at] = (byte) value;
        length = at + 1;
    }
}
