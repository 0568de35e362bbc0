package io.sinterdb.regionserver.cache;

/** How far a read may go for what it needs. */
public enum Access {
    /** The thread must not block. A miss throws {@link WouldBlock}, and the read starts again on one that may. */
    MEMORY,
    STORAGE
}
