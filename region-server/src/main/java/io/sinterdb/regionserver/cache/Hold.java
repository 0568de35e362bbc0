package io.sinterdb.regionserver.cache;

/** How long a reader needs a block. */
public enum Hold {
    /** Until its thread next asks for any block, which can then reuse the buffer. */
    BRIEFLY,
    INDEFINITELY
}
