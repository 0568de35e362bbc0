package io.sinterdb.regionserver.cache;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * About how many reads have lately found a key in a block. A handover needs it to tell which outputs are worth their
 * room, and to give the hottest the hottest inputs' seats. Caffeine's own count would not do even if it told it, since
 * every scan across a sparse block looks the block up.
 *
 * <p>The count halves with each generation of the cache. Threads race on it, which loses a use now and then.
 */
final class Heat {
    /** Enough to share among the many output blocks of one sparse block. A hotter block is no longer written to. */
    private static final int MOST = 255;

    private final AtomicInteger cacheGeneration;
    private int uses;
    private int generation;

    Heat(AtomicInteger cacheGeneration) {
        this.cacheGeneration = cacheGeneration;
    }

    void add(int more) {
        int now = cacheGeneration.get();
        if (uses < MOST || generation != now) {
            uses = Math.min(MOST, at(now) + more);
            generation = now;
        }
    }

    int get() {
        return at(cacheGeneration.get());
    }

    private int at(int now) {
        return uses >> Math.max(0, Math.min(Byte.SIZE, now - generation));
    }
}
