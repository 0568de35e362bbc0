package io.sinterdb.compactionserver;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.sinterdb.common.memory.Arena;
import io.sinterdb.common.memory.PagePool;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The first blocks of one file, as stored. They lie outside the heap, where copying them from one generation to the next
 * took half as long as merging them. Thread-safe.
 */
final class HeldFile {
    @GuardedBy("this")
    private final Arena arena;

    /** Where each block starts, and where the last one ends. */
    @GuardedBy("this")
    private long[] starts = new long[16];

    @GuardedBy("this")
    private int count;

    @GuardedBy("this")
    private boolean freed;

    HeldFile(PagePool pool) {
        this.arena = new Arena(pool);
    }

    synchronized void append(byte[] stored, int length) {
        if (freed) {
            return;
        }
        arena.write(arena.extend(length), ByteBuffer.wrap(stored), length);
        if (++count == starts.length) {
            starts = Arrays.copyOf(starts, 2 * count);
        }
        starts[count] = arena.size();
    }

    /** Returns a copy of the block, which is empty if it is not held. */
    synchronized ByteString block(int index) {
        return freed || index < 0 || index >= count
                ? ByteString.EMPTY
                : UnsafeByteOperations.unsafeWrap(arena.read(starts[index], (int) (starts[index + 1] - starts[index])));
    }

    synchronized void free() {
        freed = true;
        arena.free();
    }
}
