package io.sinterdb.compactionserver;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import com.google.protobuf.ByteString;
import io.sinterdb.common.memory.PagePool;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;

/**
 * The blocks of lately written files, as stored, until their handover releases them. When it is full the oldest file
 * goes, and its handover reads from storage instead. Thread-safe.
 */
final class OutputMemory {
    /** What the heap spends on finding a block. */
    private static final int BLOCK_OVERHEAD_BYTES = 56;
    /** Keeps an answer within what one message may hold. Blocks beyond it are answered as not held. */
    private static final int MAX_FETCH_BYTES = 24 << 20;

    /** The books on one file. Its bytes are copied under its own lock, so that merges do not wait for each other. */
    private static final class Account {
        final HeldFile file;
        int blocks;
        long bytes;
        long lastUsed;

        Account(HeldFile file) {
            this.file = file;
        }
    }

    private final PagePool pool;
    private final long capacity;
    private final LongSupplier nanoTime;

    @GuardedBy("this")
    private final Map<String, Account> accounts = new LinkedHashMap<>();

    @GuardedBy("this")
    private long bytes;

    OutputMemory(PagePool pool, long capacity, LongSupplier nanoTime) {
        this.pool = pool;
        this.capacity = capacity;
        this.nanoTime = nanoTime;
    }

    /** Takes a file's blocks in order. Of a file larger than the whole memory, it keeps the start. */
    void add(String name, int index, byte[] stored, int length) {
        reserve(name, index, (long) length + BLOCK_OVERHEAD_BYTES).ifPresent(file -> file.append(stored, length));
    }

    /** Returns one block for each index, empty if it is not held. */
    List<ByteString> fetch(String name, List<Integer> indexes) {
        Optional<HeldFile> file = use(name);
        List<ByteString> blocks = new ArrayList<>(indexes.size());
        long total = 0;
        for (int index : indexes) {
            ByteString block =
                    file.isPresent() && total <= MAX_FETCH_BYTES ? file.get().block(index) : ByteString.EMPTY;
            total += block.size();
            blocks.add(total <= MAX_FETCH_BYTES ? block : ByteString.EMPTY);
        }
        return blocks;
    }

    synchronized void release(String name) {
        Account account = accounts.remove(name);
        if (account != null) {
            bytes -= account.bytes;
            account.file.free();
        }
    }

    /** Drops files that nobody came for, as when their job was abandoned or their owner died. */
    synchronized void releaseUnusedFor(long nanos) {
        long now = nanoTime.getAsLong();
        accounts.entrySet().stream()
                .filter(file -> now - file.getValue().lastUsed > nanos)
                .map(Map.Entry::getKey)
                .toList()
                .forEach(this::release);
    }

    synchronized long bytes() {
        return bytes;
    }

    private synchronized Optional<HeldFile> reserve(String name, int index, long weight) {
        if (index == 0) {
            accounts.computeIfAbsent(name, unused -> new Account(new HeldFile(pool))).lastUsed = nanoTime.getAsLong();
        }
        Account account = accounts.get(name);
        if (account == null || account.blocks != index || account.bytes + weight > capacity) {
            return Optional.empty();
        }
        while (bytes + weight > capacity) {
            release(accounts.keySet().stream()
                    .filter(oldest -> !oldest.equals(name))
                    .findFirst()
                    .orElseThrow());
        }
        account.blocks++;
        account.bytes += weight;
        bytes += weight;
        return use(name);
    }

    private synchronized Optional<HeldFile> use(String name) {
        Account account = accounts.get(name);
        if (account == null) {
            return Optional.empty();
        }
        account.lastUsed = nanoTime.getAsLong();
        return Optional.of(account.file);
    }
}
