package io.sinterdb.clustertests.chaos;

/** One operation on one key, which took effect at some instant from {@code start} to {@code end}, in nanoseconds. */
record Call(Effect effect, long start, long end) {
    /** The end of a call whose outcome is unknown: it takes effect at any later time, or never. */
    static final long NEVER = Long.MAX_VALUE;

    boolean isInDoubt() {
        return end == NEVER;
    }

    @Override
    public String toString() {
        return "%9.3f .. %9s  %s".formatted(start / 1e9, isInDoubt() ? "unknown" : "%.3f".formatted(end / 1e9), effect);
    }
}
