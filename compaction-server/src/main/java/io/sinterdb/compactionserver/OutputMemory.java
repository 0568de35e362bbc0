package io.sinterdb.compactionserver;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import com.google.protobuf.ByteString;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * The blocks of lately written files, as stored, until their handover releases them. When it is full the oldest file
 * goes, and its handover reads from storage instead. Thread-safe.
 */
final class OutputMemory {
    /** What the heap spends on a block beyond its bytes. */
    private static final int BLOCK_OVERHEAD_BYTES = 56;
    /** Keeps an answer within what one message may hold. Blocks beyond it are answered as not held. */
    private static final int MAX_FETCH_BYTES = 24 << 20;

    private static final class HeldFile {
        final List<ByteString> blocks = new ArrayList<>();
        long bytes;
        long lastUsed;
    }

    private final long capacity;
    private final LongSupplier nanoTime;

    @GuardedBy("this")
    private final Map<String, HeldFile> files = new LinkedHashMap<>();

    @GuardedBy("this")
    private long bytes;

    OutputMemory(long capacity, LongSupplier nanoTime) {
        this.capacity = capacity;
        this.nanoTime = nanoTime;
    }

    /** Takes a file's blocks in order. Of a file larger than the whole memory, it keeps the start. */
    void add(String name, int index, byte[] stored, int length) {
        long weight = (long) length + BLOCK_OVERHEAD_BYTES;
        if (weight > capacity) {
            return;
        }
        ByteString block = ByteString.copyFrom(stored, 0, length);
        synchronized (this) {
            HeldFile file = index == 0 ? files.computeIfAbsent(name, unused -> new HeldFile()) : files.get(name);
            if (file == null || file.blocks.size() != index || file.bytes + weight > capacity) {
                return;
            }
            for (Iterator<HeldFile> oldest = files.values().iterator(); bytes + weight > capacity; ) {
                HeldFile victim = oldest.next();
                if (!victim.equals(file)) {
                    bytes -= victim.bytes;
                    oldest.remove();
                }
            }
            file.blocks.add(block);
            file.bytes += weight;
            file.lastUsed = nanoTime.getAsLong();
            bytes += weight;
        }
    }

    /** Returns one block for each index, empty if it is not held. */
    synchronized List<ByteString> fetch(String name, List<Integer> indexes) {
        HeldFile file = files.getOrDefault(name, new HeldFile());
        file.lastUsed = nanoTime.getAsLong();
        List<ByteString> blocks = new ArrayList<>(indexes.size());
        long total = 0;
        for (int index : indexes) {
            ByteString block = index >= 0 && index < file.blocks.size() ? file.blocks.get(index) : ByteString.EMPTY;
            total += block.size();
            blocks.add(total <= MAX_FETCH_BYTES ? block : ByteString.EMPTY);
        }
        return blocks;
    }

    synchronized void release(String name) {
        HeldFile file = files.remove(name);
        bytes -= file == null ? 0 : file.bytes;
    }

    /** Drops files that nobody came for, as when their job was abandoned or their owner died. */
    synchronized void releaseUnusedFor(long nanos) {
        long now = nanoTime.getAsLong();
        files.entrySet().stream()
                .filter(file -> now - file.getValue().lastUsed > nanos)
                .map(Map.Entry::getKey)
                .toList()
                .forEach(this::release);
    }

    synchronized long bytes() {
        return bytes;
    }
}
