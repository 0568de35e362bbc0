package io.sinterdb.regionserver.cache;

import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** The cached blocks of one file, by index. */
final class Shelf {
    static final Shelf EMPTY = new Shelf(0, 0);

    private final long file;
    private final AtomicReferenceArray<@Nullable CachedBlock> blocks;

    Shelf(long file, int blockCount) {
        this.file = file;
        this.blocks = new AtomicReferenceArray<>(blockCount);
    }

    long file() {
        return file;
    }

    @Nullable
    CachedBlock get(int index) {
        return index < blocks.length() ? blocks.get(index) : null;
    }

    /** Returns the block that is there already, if any. */
    @Nullable
    CachedBlock putIfAbsent(int index, CachedBlock block) {
        return blocks.compareAndExchange(index, null, block);
    }

    void remove(int index, CachedBlock block) {
        blocks.compareAndSet(index, block, null);
    }
}
