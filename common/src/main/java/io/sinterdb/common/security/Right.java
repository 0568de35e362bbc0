package io.sinterdb.common.security;

/** What a caller may do to a table. Each right includes those before it, since a write's result reveals data. */
public enum Right {
    READ,
    WRITE,
    ADMIN
}
