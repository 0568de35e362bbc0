package io.sinterdb.common.merge;

/**
 * Keeps, drops or rewrites a table's values as they are merged. A jar in {@code plugin.dir} provides it as a {@link
 * java.util.ServiceLoader} service, and a table names it in {@code compaction.filter}.
 *
 * <p>One instance serves many merges at once. A value meets the filter in every merge that it passes through, and a
 * merge may be attempted twice, so a decision should depend on nothing but the {@link Entry}. An exception fails the
 * job, which leaves the data as it was.
 */
public interface CompactionFilter {
    /** Returns the name by which tables choose this filter. */
    String name();

    Decision decide(Entry entry);

    /**
     * The newest live value of a key within a merge. The arrays are the filter's own.
     *
     * @param writeTime when the value was written, in milliseconds since 1970
     * @param jobTime when the merge was planned, which is the same for all its attempts
     */
    record Entry(String table, byte[] key, byte[] value, long writeTime, long jobTime) {}

    /** What becomes of a value. */
    sealed interface Decision {
        static Decision keep() {
            return Verdict.KEEP;
        }

        /** Deletes the key. No older value of it comes back. */
        static Decision drop() {
            return Verdict.DROP;
        }

        /** Replaces the value, and keeps its write time and expiry. */
        static Decision rewrite(byte[] value) {
            return new Rewrite(value);
        }
    }

    /** A decision that carries no value. */
    enum Verdict implements Decision {
        KEEP,
        DROP
    }

    /** A decision to store another value. */
    record Rewrite(byte[] value) implements Decision {}
}
