package io.sinterdb.regionserver.cache;

/** A read under {@link Access#MEMORY} has missed the cache. */
public final class WouldBlock extends RuntimeException {
    WouldBlock() {
        super(null, null, false, false);
    }
}
