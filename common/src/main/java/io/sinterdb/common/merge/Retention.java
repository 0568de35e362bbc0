package io.sinterdb.common.merge;

import io.sinterdb.common.key.Keys;
import io.sinterdb.common.sorted.BlockCursor;
import io.sinterdb.common.sorted.RangeTombstones;
import io.sinterdb.proto.internal.Job;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Decides what a job keeps. A key that is deleted, has expired or is filtered out leaves nothing, unless an older
 * version may lie outside the job: then it leaves a tombstone, dated when the key first ceased to be readable.
 */
final class Retention {
    /** The time of deletion of an entry that is live. */
    static final long NEVER = Long.MAX_VALUE;

    private final Job job;
    private final long now;
    private final RangeTombstones rangeTombstones;
    private final Outsiders outsiders;
    private final @Nullable CompactionFilter filter;

    Retention(Job job, RangeTombstones rangeTombstones, CompactionFilters filters) throws FilterException {
        this.job = job;
        this.now = job.getTime();
        this.rangeTombstones = rangeTombstones;
        this.outsiders = new Outsiders(job.getOutsidersList());
        this.filter = job.getFilter().isEmpty() ? null : filters.named(job.getFilter());
    }

    RangeTombstones keptRangeTombstones() {
        return RangeTombstones.of(rangeTombstones.fragments().stream()
                .filter(outsiders::mayLieUnder)
                .toList());
    }

    long deletionTime(BlockCursor entry) {
        if (entry.isTombstone()) {
            return entry.writeTime();
        }
        return entry.expiry() != 0 && entry.expiry() <= now ? entry.expiry() : NEVER;
    }

    /** Whether every entry after the cursor in its block would be written exactly as it is. */
    boolean keepsAll(BlockCursor entry) {
        if (filter != null) {
            return false;
        }
        while (entry.next()) {
            boolean kept = entry.isTombstone()
                    ? outsiders.mayLieUnder(entry)
                    : deletionTime(entry) == NEVER && !rangeTombstones.hides(entry);
            if (!kept) {
                return false;
            }
        }
        return true;
    }

    /**
     * Writes what is left of a key.
     *
     * @param newest the key's newest version
     * @param deletedBefore the earliest time of deletion among its older versions
     */
    void write(BlockCursor newest, long deletedBefore, Outputs outputs) throws IOException {
        long deleted = deletionTime(newest);
        if (deleted == NEVER) {
            if (rangeTombstones.hides(newest)) {
                deleted = deletedBefore;
            } else if (filter == null) {
                outputs.writer().add(newest);
            } else if (!writeFiltered(filter, newest, outputs)) {
                deleted = now;
            }
        }
        if (deleted != NEVER && outsiders.mayLieUnder(newest)) {
            outputs.writer().addTombstone(newest, Math.min(deleted, deletedBefore));
        }
    }

    /** Returns false if the filter drops the entry. */
    private boolean writeFiltered(CompactionFilter filter, BlockCursor entry, Outputs outputs) throws IOException {
        CompactionFilter.Decision decision = decide(filter, entry);
        if (decision instanceof CompactionFilter.Rewrite rewrite) {
            outputs.writer().add(entry.key(), entry.sequence(), entry.writeTime(), entry.expiry(), rewrite.value());
        } else if (decision == CompactionFilter.Verdict.KEEP) {
            outputs.writer().add(entry);
        }
        return decision != CompactionFilter.Verdict.DROP;
    }

    private CompactionFilter.Decision decide(CompactionFilter filter, BlockCursor entry) throws FilterException {
        try {
            CompactionFilter.Decision decision = Objects.requireNonNull(
                    filter.decide(new CompactionFilter.Entry(
                            job.getTable(), entry.key(), entry.value().toByteArray(), entry.writeTime(), now)),
                    "it returned no decision");
            if (decision instanceof CompactionFilter.Rewrite rewrite && rewrite.value().length > Keys.MAX_VALUE_BYTES) {
                throw new IllegalArgumentException("the new value is over the limit of 16 MiB");
            }
            return decision;
        } catch (Exception | LinkageError | AssertionError | StackOverflowError e) {
            throw new FilterException(job.getFilter(), "failed on key " + Keys.show(entry.key()) + ": " + e, e);
        }
    }
}
