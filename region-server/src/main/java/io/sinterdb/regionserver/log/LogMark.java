package io.sinterdb.regionserver.log;

/**
 * A place in the log.
 *
 * @param bytesBefore all that was ever appended before it, which positions, being opaque, do not tell
 */
public record LogMark(long position, long bytesBefore) {}
