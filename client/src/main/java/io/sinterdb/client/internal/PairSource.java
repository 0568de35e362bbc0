package io.sinterdb.client.internal;

import io.sinterdb.proto.v1.Pair;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Pairs that are fetched a page at a time, as their reader asks for them. */
public interface PairSource {
    /** Some pairs, in order. */
    record Page(List<Pair> pairs, boolean last) {}

    CompletableFuture<Page> next();

    /** Frees what the source holds, without waiting. */
    void close();
}
