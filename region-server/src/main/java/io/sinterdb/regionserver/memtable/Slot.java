package io.sinterdb.regionserver.memtable;

import org.jspecify.annotations.Nullable;

/** Every version of one key in a memtable, newest first. */
public final class Slot {
    private volatile Cell newest;

    // Racy on purpose: a lost mark costs one cache miss.
    private boolean read;

    Slot(Cell newest) {
        this.newest = newest;
    }

    /** Returns the newest version at or below {@code sequence}. */
    public @Nullable Cell at(long sequence) {
        Cell cell = newest;
        while (cell != null && cell.sequence() > sequence) {
            cell = cell.older();
        }
        return cell;
    }

    public void markRead() {
        if (!read) {
            read = true;
        }
    }

    boolean wasRead() {
        return read;
    }

    Cell newest() {
        return newest;
    }

    void push(Cell cell) {
        newest = new Cell(cell.sequence(), cell.writeTime(), cell.expiry(), cell.value(), newest);
    }
}
