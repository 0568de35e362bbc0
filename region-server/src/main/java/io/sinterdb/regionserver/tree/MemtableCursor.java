package io.sinterdb.regionserver.tree;

import static java.util.Objects.requireNonNull;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.memtable.Cell;
import io.sinterdb.regionserver.memtable.Memtable;
import io.sinterdb.regionserver.memtable.Slot;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;

/** Walks a memtable as of its view's sequence number. */
final class MemtableCursor implements Cursor {
    private final Iterator<Map.Entry<byte[], Slot>> entries;
    private final long visibleSequence;
    private Map.@Nullable Entry<byte[], Slot> entry;
    private @Nullable Cell cell;

    MemtableCursor(Memtable.View view, KeyRange range, boolean reverse) {
        NavigableMap<byte[], Slot> slots = Memtable.within(view.slots(), range);
        this.entries = (reverse ? slots.descendingMap() : slots).entrySet().iterator();
        this.visibleSequence = view.sequence();
    }

    @Override
    public boolean advance(Access access) {
        while (entries.hasNext()) {
            entry = entries.next();
            cell = entry.getValue().at(visibleSequence);
            if (cell != null) {
                return true;
            }
        }
        return false;
    }

    @Override
    public byte[] key() {
        return requireNonNull(entry).getKey();
    }

    @Override
    public long sequence() {
        return requireNonNull(cell).sequence();
    }

    @Override
    public Found found() {
        return new Found(requireNonNull(cell).value(), cell.expiry());
    }

    @Override
    public void markRead() {
        requireNonNull(entry).getValue().markRead();
    }
}
