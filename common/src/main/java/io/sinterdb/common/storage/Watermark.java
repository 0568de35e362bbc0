package io.sinterdb.common.storage;

import java.io.IOException;
import java.util.List;

/**
 * A stored number that only rises, from zero: the highest name among a directory's empty objects. The directory
 * holds nothing else, so that every back end lists it in one atomic step.
 */
public record Watermark(ObjectStore store, String directory) {
    public long get() throws IOException {
        List<Long> marks = marks();
        return marks.isEmpty() ? 0 : marks.get(marks.size() - 1);
    }

    public void raiseTo(long value) throws IOException {
        store.createIfAbsent(name(value), new byte[0]);
        List<Long> marks = marks();
        for (int i = 0; i < marks.size() - 1; i++) {
            store.delete(name(marks.get(i)));
        }
    }

    /** Forgets the number, once nothing depends on it. */
    public void erase() throws IOException {
        for (long mark : marks()) {
            store.delete(name(mark));
        }
    }

    private List<Long> marks() throws IOException {
        return ObjectNames.numbers(store.list(directory), directory, "");
    }

    private String name(long value) {
        return ObjectNames.numbered(directory, value, "");
    }
}
