package io.sinterdb.client;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * A scan's entries, to be read once and by one thread. Close it if you stop before the end.
 *
 * <p>A scan sees one snapshot of each region. After a move, a split, a failover or a long pause of its reader, it goes
 * on from where it was with a new snapshot, and neither skips nor repeats a key. It never shows part of an atomic
 * batch: where going on might, it throws {@link SinterException.ScanInterrupted}. The deadline applies to each page.
 */
public final class Scanner implements Iterable<Entry>, AutoCloseable {
    private final AsyncScanner pages;
    private Iterator<Entry> page = Collections.emptyIterator();

    /** Kept across an interrupt, so that reading on skips nothing. */
    private @Nullable CompletableFuture<List<Entry>> awaited;

    Scanner(AsyncScanner pages) {
        this.pages = pages;
    }

    /** Returns the entries not yet read. Its methods block, and throw {@link SinterException}. */
    @Override
    public Iterator<Entry> iterator() {
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                return page.hasNext() || turnPage();
            }

            @Override
            public Entry next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                return page.next();
            }
        };
    }

    /** Returns the entries not yet read. Closing the stream closes the scanner. */
    public Stream<Entry> stream() {
        return StreamSupport.stream(Spliterators.spliteratorUnknownSize(iterator(), Spliterator.ORDERED), false)
                .onClose(this::close);
    }

    /** Ends the scan and frees its snapshot. */
    @Override
    public void close() {
        page = Collections.emptyIterator();
        awaited = null;
        pages.close();
    }

    private boolean turnPage() {
        if (awaited == null) {
            awaited = pages.nextPage();
        }
        page = Outcomes.awaitRead(awaited.copy()).iterator();
        awaited = null;
        return page.hasNext();
    }
}
