package io.sinterdb.regionserver.memtable;

import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.IntPredicate;

/**
 * Finds a {@link SkipList}'s node by its key's hash, in one or two cache misses where a search takes dozens. It is an
 * open-addressed table to which one thread adds while any number read.
 */
final class NodeTable {
    /** What a node costs here, with the table half full. */
    static final int BYTES_PER_NODE = 2 * Long.BYTES;

    private static final long EMPTY = 0;

    /** A hash above a node in each. Growing fills a new array, so a reader of the old one misses only newer nodes. */
    private volatile AtomicLongArray slots = new AtomicLongArray(8);

    private int size;

    int find(int hash, IntPredicate isWanted) {
        AtomicLongArray table = slots;
        int mask = table.length() - 1;
        for (int at = hash & mask; ; at = (at + 1) & mask) {
            long slot = table.get(at);
            if (slot == EMPTY) {
                return SkipList.NONE;
            }
            if (hashOf(slot) == hash && isWanted.test((int) slot)) {
                return (int) slot;
            }
        }
    }

    void add(int hash, int node) {
        if (++size > slots.length() / 4 * 3) {
            grow();
        }
        put(slots, (long) hash << Integer.SIZE | node);
    }

    /** Only the writer may ask. */
    long bytes() {
        return (long) size * BYTES_PER_NODE;
    }

    private void grow() {
        AtomicLongArray old = slots;
        AtomicLongArray grown = new AtomicLongArray(2 * old.length());
        for (int at = 0; at < old.length(); at++) {
            if (old.getPlain(at) != EMPTY) {
                put(grown, old.getPlain(at));
            }
        }
        slots = grown;
    }

    private static void put(AtomicLongArray table, long slot) {
        int mask = table.length() - 1;
        int at = hashOf(slot) & mask;
        while (table.getPlain(at) != EMPTY) {
            at = (at + 1) & mask;
        }
        table.setRelease(at, slot);
    }

    private static int hashOf(long slot) {
        return (int) (slot >>> Integer.SIZE);
    }
}
