package io.sinterdb.clustertests.chaos;

import java.util.Optional;

/** What an operation did to one key, and what it saw there. An absent value is empty. */
sealed interface Effect {
    /** Whether the operation could have answered as it did, had the key held this value. */
    default boolean fits(Optional<String> value) {
        return true;
    }

    default Optional<String> apply(Optional<String> value) {
        return value;
    }

    record Read(Optional<String> seen) implements Effect {
        @Override
        public boolean fits(Optional<String> value) {
            return value.equals(seen);
        }
    }

    /** A put or a delete. */
    record Write(Optional<String> written) implements Effect {
        @Override
        public Optional<String> apply(Optional<String> value) {
            return written;
        }
    }

    /** A conditional write whose condition held. */
    record Swap(Optional<String> expected, Optional<String> written) implements Effect {
        @Override
        public boolean fits(Optional<String> value) {
            return value.equals(expected);
        }

        @Override
        public Optional<String> apply(Optional<String> value) {
            return written;
        }
    }

    /** A conditional write whose condition failed. */
    record Mismatch(Optional<String> expected) implements Effect {
        @Override
        public boolean fits(Optional<String> value) {
            return !value.equals(expected);
        }
    }

    /** An increment, with the count that it returned if it did return. */
    record Increment(long by, Optional<Long> count) implements Effect {
        @Override
        public boolean fits(Optional<String> value) {
            return count.isEmpty() || count.get() == sum(value);
        }

        @Override
        public Optional<String> apply(Optional<String> value) {
            return Optional.of(Long.toString(sum(value)));
        }

        private long sum(Optional<String> value) {
            return value.map(Long::parseLong).orElse(0L) + by;
        }
    }

    /** The end of a value's time to live, which does nothing if the value has been replaced. */
    record Expiry(String expiring) implements Effect {
        @Override
        public Optional<String> apply(Optional<String> value) {
            return value.filter(present -> !present.equals(expiring));
        }
    }
}
