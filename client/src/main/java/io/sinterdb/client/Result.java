package io.sinterdb.client;

import io.sinterdb.proto.internal.WriteResult;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What came of an atomic batch, or of one entry of a plain batch. Immutable. */
public final class Result {
    private final boolean applied;
    private final List<Long> counts;
    private final @Nullable SinterException failure;

    Result(WriteResult written) {
        applied = !written.getConditionFailed();
        counts = written.getCountsList();
        failure = null;
    }

    Result(SinterException failure) {
        applied = false;
        counts = List.of();
        this.failure = failure;
    }

    /** Returns whether the write is known to have applied. If not, a condition did not hold or there is a failure. */
    public boolean applied() {
        return applied;
    }

    /** Returns the new count of each increment that applied, in order. */
    public List<Long> counts() {
        return counts;
    }

    /** Returns why an entry of a plain batch failed. An atomic batch throws instead. */
    public Optional<SinterException> failure() {
        return Optional.ofNullable(failure);
    }

    @Override
    public String toString() {
        if (failure != null) {
            return "failed: " + failure.getMessage();
        }
        return applied ? "applied" + (counts.isEmpty() ? "" : " " + counts) : "condition not met";
    }
}
