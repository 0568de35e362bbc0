package io.sinterdb.regionserver.tree;

import io.sinterdb.regionserver.cache.Access;
import java.io.IOException;

/** The entries of one memtable or lane within a range, one for each key, in a scan's direction. */
interface Cursor {
    /** Moves to the first or the next entry. After an exception the cursor is of no further use. */
    boolean advance(Access access) throws IOException;

    byte[] key();

    long sequence();

    Found found();

    void markRead();
}
