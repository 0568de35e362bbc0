package io.sinterdb.regionserver.cache;

/**
 * About how often a cached block has been used of late. Caffeine knows too, but does not tell, and a handover needs
 * it to give the hottest outputs the hottest inputs' seats.
 *
 * <p>The count halves with each generation of the cache. Threads race on it, which loses a use now and then.
 */
final class Heat {
    /** Enough to share among the many output blocks of one sparse block. A hotter block is no longer written to. */
    private static final int MOST = 255;

    private int uses;
    private int generation;

    void add(int more, int now) {
        if (uses < MOST || generation != now) {
            uses = Math.min(MOST, at(now) + more);
            generation = now;
        }
    }

    int at(int now) {
        return uses >> Math.max(0, Math.min(Byte.SIZE, now - generation));
    }
}
