package io.sinterdb.client.internal;

/**
 * The table that requests are for, and their terms.
 *
 * @param refusable whether they are refused when too many bytes are pending; if not, their caller bounds them
 */
record Target(String table, long deadlineNanos, boolean refusable) {}
