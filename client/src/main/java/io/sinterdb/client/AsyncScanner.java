package io.sinterdb.client;

import io.sinterdb.client.internal.PairSource;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * A scan's entries, a page at a time. It stays one page ahead of its reader, so a slow reader holds the server back.
 * Close it if you stop before the end. It promises what a {@link Scanner} does.
 */
public final class AsyncScanner implements AutoCloseable {
    private final PairSource cursor;
    private volatile boolean ended;

    AsyncScanner(PairSource cursor) {
        this.cursor = cursor;
    }

    /** Returns the next entries, or an empty list once there are no more. */
    public CompletableFuture<List<Entry>> nextPage() {
        if (ended) {
            return CompletableFuture.completedFuture(List.of());
        }
        return Outcomes.of(cursor::next, page -> {
            if (page.last()) {
                ended = true;
            }
            return page.pairs().stream().map(Entry::new).toList();
        });
    }

    /** Ends the scan and frees its snapshot, without waiting. */
    @Override
    public void close() {
        if (!ended) {
            ended = true;
            cursor.close();
        }
    }
}
