package io.sinterdb.regionserver.memtable;

import io.sinterdb.common.memory.Arena;
import io.sinterdb.common.memory.PagePool;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.jspecify.annotations.Nullable;

/**
 * A memtable's keys in order, each with its newest cell. One thread inserts while any number read.
 *
 * <pre>
 * node := link[height - 1] … link[0]  ^  cell:4  was-read:1  key-length:3  key, padded with zeros to whole words
 * </pre>
 *
 * A node is named by the word at {@code ^}. Its key lies beside its links and compares a word at a time, so a search
 * touches about one cache line for each node. Values are elsewhere, to keep those lines few.
 */
final class SkipList {
    /** As a link, no node. As a place to follow links from, the head. */
    static final int NONE = 0;

    private static final int MAX_HEIGHT = 14;
    private static final int WAS_READ = 1 << 24;
    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    private final Arena arena;
    private final NodeTable table = new NodeTable();
    private final long salt;
    private final AtomicIntegerArray head = new AtomicIntegerArray(MAX_HEIGHT);

    // The writer's alone.
    private final int[] before = new int[MAX_HEIGHT];
    private long dice;

    /** A random {@code salt} keeps anyone from choosing keys whose hashes collide. */
    SkipList(PagePool pool, long salt) {
        this.arena = new Arena(pool);
        this.salt = salt;
    }

    /** Returns the key's node. A new one has no cell yet. */
    int insert(byte[] key) {
        long[] words = wordsOf(key);
        int hash = hash(words, key.length);
        int found = find(hash, words, key.length);
        if (found != NONE) {
            return found;
        }
        lastBelow(words, key.length, before);
        int height = nextHeight();
        int linkBytes = (height + 1) / 2 * Long.BYTES;
        long address = arena.extend(linkBytes + (1 + words.length) * Long.BYTES) + linkBytes;
        int node = Math.toIntExact(address / Long.BYTES);
        arena.putInt(address, Cells.NONE);
        arena.putInt(address + Integer.BYTES, key.length);
        for (int i = 0; i < words.length; i++) {
            arena.putLong(keyAddress(node) + (long) i * Long.BYTES, words[i]);
        }
        // From the bottom up, so that a reader who reaches the node at any level can go down from it.
        for (int level = 0; level < height; level++) {
            setLink(node, level, link(before[level], level));
            setLink(before[level], level, node);
        }
        table.add(hash, node);
        return node;
    }

    /** Returns the node of this very key, if there is one. */
    int find(byte[] key) {
        long[] words = wordsOf(key);
        return find(hash(words, key.length), words, key.length);
    }

    /** Returns the first node whose key is at least {@code key}. */
    int ceiling(byte[] key) {
        long[] words = wordsOf(key);
        int node = next(lastBelow(words, key.length, null));
        // The writer may just have put smaller keys behind the node that the search found.
        while (node != NONE && compare(node, words, key.length) < 0) {
            node = next(node);
        }
        return node;
    }

    /** Returns the last node whose key is below {@code key}. */
    int lower(byte[] key) {
        return lastBelow(wordsOf(key), key.length, null);
    }

    int last() {
        int node = NONE;
        for (int level = MAX_HEIGHT - 1; level >= 0; level--) {
            for (int next = link(node, level); next != NONE; next = link(node, level)) {
                node = next;
            }
        }
        return node;
    }

    /** Given {@link #NONE}, returns the first node. */
    int next(int node) {
        return link(node, 0);
    }

    byte[] key(int node) {
        return arena.read(keyAddress(node), keyLength(node));
    }

    int cell(int node) {
        return arena.acquireInt(address(node));
    }

    void setCell(int node, int cell) {
        arena.publishInt(address(node), cell);
    }

    /** Readers may race here, since they all write the same. */
    void markRead(int node) {
        if (!wasRead(node)) {
            arena.putInt(address(node) + Integer.BYTES, WAS_READ | keyLength(node));
        }
    }

    boolean wasRead(int node) {
        return (arena.getInt(address(node) + Integer.BYTES) & WAS_READ) != 0;
    }

    long bytes() {
        return arena.size() + table.bytes();
    }

    void free() {
        arena.free();
    }

    private int find(int hash, long[] words, int length) {
        return table.find(hash, node -> compare(node, words, length) == 0);
    }

    private int hash(long[] words, int length) {
        long hash = salt + length;
        for (long word : words) {
            hash ^= word;
            hash = Math.multiplyHigh(hash, GOLDEN_RATIO) ^ (hash * GOLDEN_RATIO);
        }
        return Long.hashCode(hash);
    }

    /** Notes in {@code path}, for each level, the last node there that is below the key. */
    private int lastBelow(long[] words, int length, int @Nullable [] path) {
        int node = NONE;
        int notBelow = NONE;
        for (int level = MAX_HEIGHT - 1; level >= 0; level--) {
            int next = link(node, level);
            while (next != NONE && next != notBelow && compare(next, words, length) < 0) {
                node = next;
                next = link(node, level);
            }
            notBelow = next;
            if (path != null) {
                path[level] = node;
            }
        }
        return node;
    }

    /** Where one key's padded words begin the other's, so does the key itself, and the shorter comes first. */
    private int compare(int node, long[] words, int length) {
        int nodeLength = keyLength(node);
        int common = Math.min(words.length, wordsIn(nodeLength));
        for (int i = 0; i < common; i++) {
            long word = arena.getLong(keyAddress(node) + (long) i * Long.BYTES);
            if (word != words[i]) {
                return Long.compareUnsigned(word, words[i]);
            }
        }
        return nodeLength - length;
    }

    private int keyLength(int node) {
        return arena.getInt(address(node) + Integer.BYTES) & (WAS_READ - 1);
    }

    private int link(int node, int level) {
        return node == NONE ? head.get(level) : arena.acquireInt(linkAddress(node, level));
    }

    private void setLink(int node, int level, int target) {
        if (node == NONE) {
            head.set(level, target);
        } else {
            arena.publishInt(linkAddress(node, level), target);
        }
    }

    /** A quarter of each level's nodes reach the next. The high bits of a linear congruence are chance enough. */
    private int nextHeight() {
        dice = dice * 6364136223846793005L + 1442695040888963407L;
        return Math.min(MAX_HEIGHT, 1 + Long.numberOfLeadingZeros(dice) / 2);
    }

    private static long[] wordsOf(byte[] key) {
        long[] words = new long[wordsIn(key.length)];
        for (int i = 0; i < key.length; i++) {
            words[i / Long.BYTES] |= (key[i] & 0xffL) << (Byte.SIZE * (Long.BYTES - 1 - i % Long.BYTES));
        }
        return words;
    }

    private static int wordsIn(int bytes) {
        return (bytes + Long.BYTES - 1) / Long.BYTES;
    }

    private static long address(int node) {
        return (long) node * Long.BYTES;
    }

    private static long keyAddress(int node) {
        return address(node) + Long.BYTES;
    }

    private static long linkAddress(int node, int level) {
        return address(node) - (level + 1L) * Integer.BYTES;
    }
}
