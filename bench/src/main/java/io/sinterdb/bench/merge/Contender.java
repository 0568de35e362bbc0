package io.sinterdb.bench.merge;

import java.io.IOException;

/** An engine that has the input files, and can merge them again and again. */
interface Contender extends AutoCloseable {
    /** The time from the start of a merge until its output is durable, and what the output holds. */
    record Outcome(long nanos, long entries, long storedBytes) {}

    /** Merges all the inputs on one thread, and then deletes the output. */
    Outcome merge() throws Exception;

    @Override
    void close() throws IOException;
}
