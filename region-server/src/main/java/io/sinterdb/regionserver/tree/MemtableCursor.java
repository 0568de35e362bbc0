package io.sinterdb.regionserver.tree;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.memtable.Entries;
import io.sinterdb.regionserver.memtable.Memtable;

/** Walks a memtable as of its view's sequence number. */
final class MemtableCursor implements Cursor {
    private final Entries entries;
    private final KeyRange range;
    private final boolean reverse;
    private byte[] key;
    private boolean started;

    MemtableCursor(Memtable.View view, KeyRange range, boolean reverse) {
        this.entries = view.entries();
        this.range = range;
        this.reverse = reverse;
        this.key = reverse ? range.end() : range.start();
    }

    @Override
    public boolean advance(Access access) {
        boolean onEntry = reverse ? entries.seekBelow(key) : started ? entries.next() : entries.seek(key);
        started = true;
        if (onEntry) {
            key = entries.key();
        }
        return onEntry && range.contains(key);
    }

    @Override
    public byte[] key() {
        return key;
    }

    @Override
    public long sequence() {
        return entries.sequence();
    }

    @Override
    public Found found() {
        return new Found(entries.value(), entries.expiry());
    }

    @Override
    public void markRead() {
        entries.markRead();
    }
}
