package io.sinterdb.common.memory;

import static io.sinterdb.common.memory.PagePool.PAGE_BYTES;
import static io.sinterdb.common.memory.PagePool.PAGE_SHIFT;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * A growing run of bytes, laid over a pool's pages, with one writer and any number of readers. Numbers are big-endian
 * and must be aligned, so that none lies across two pages.
 *
 * <p>Once it is freed its pages belong to others. So its user must know that nobody is freeing it, except to call
 * {@link #tryRead}.
 */
public final class Arena {
    private static final int[] FREED = {};

    private final PagePool pool;
    private volatile int[] pages;

    // The writer's alone.
    private int pageCount;
    private long size;

    /** Takes no memory yet. */
    public Arena(PagePool pool) {
        this.pool = pool;
        this.pages = new int[1];
    }

    /** Adds {@code bytes} of arbitrary content, and returns the address of the first. */
    public long extend(int bytes) {
        long address = size;
        size += bytes;
        int needed = (int) ((size + PAGE_BYTES - 1) >>> PAGE_SHIFT);
        if (needed > pageCount) {
            int[] grown = needed <= pages.length ? pages : Arrays.copyOf(pages, Math.max(needed, 2 * pageCount));
            pool.take(grown, pageCount, needed);
            pageCount = needed;
            pages = grown;
        }
        return address;
    }

    /** Only the writer may ask. */
    public long size() {
        return size;
    }

    public long getLong(long address) {
        int page = pageAt(address);
        return pool.slabOf(page).getLong(offset(page, address));
    }

    public void putLong(long address, long value) {
        int page = pageAt(address);
        pool.slabOf(page).putLong(offset(page, address), value);
    }

    public int getInt(long address) {
        int page = pageAt(address);
        return pool.slabOf(page).getInt(offset(page, address));
    }

    public void putInt(long address, int value) {
        int page = pageAt(address);
        pool.slabOf(page).putInt(offset(page, address), value);
    }

    /** Having read a number that was {@linkplain #publishInt published}, sees all that was written before it. */
    public int acquireInt(long address) {
        int value = getInt(address);
        VarHandle.acquireFence();
        return value;
    }

    public void publishInt(long address, int value) {
        VarHandle.releaseFence();
        putInt(address, value);
    }

    /** Writes the first {@code length} of the buffer's remaining bytes, without moving its position. */
    public void write(long address, ByteBuffer from, int length) {
        for (int done = 0; done < length; ) {
            int page = pageAt(address + done);
            int count = Math.min(length - done, restOfPage(address + done));
            pool.slabOf(page).put(offset(page, address + done), from, from.position() + done, count);
            done += count;
        }
    }

    public byte[] read(long address, int length) {
        byte[] bytes = new byte[length];
        copy(pages, address, bytes, length);
        return bytes;
    }

    /**
     * Copies the first {@code length} bytes, and returns whether they are good: false if the arena was freed before or
     * meanwhile. Checking afterwards spares the readers of a hot block from counting themselves in and out.
     */
    public boolean tryRead(byte[] into, int length) {
        int[] table = pages;
        if (table == FREED) {
            return false;
        }
        copy(table, 0, into, length);
        VarHandle.acquireFence();
        return pages != FREED;
    }

    public void free() {
        int[] table = pages;
        pages = FREED;
        pool.give(table, pageCount);
        pageCount = 0;
    }

    private void copy(int[] table, long address, byte[] into, int length) {
        for (int done = 0; done < length; ) {
            int page = table[(int) ((address + done) >>> PAGE_SHIFT)];
            int count = Math.min(length - done, restOfPage(address + done));
            pool.slabOf(page).get(offset(page, address + done), into, done, count);
            done += count;
        }
    }

    private int pageAt(long address) {
        return pages[(int) (address >>> PAGE_SHIFT)];
    }

    private static int offset(int page, long address) {
        return PagePool.offsetOf(page) + ((int) address & (PAGE_BYTES - 1));
    }

    private static int restOfPage(long address) {
        return PAGE_BYTES - ((int) address & (PAGE_BYTES - 1));
    }
}
