package io.sinterdb.client.internal;

/** What an administrative call does, which decides how it is retried after an attempt goes unanswered. */
public enum Effect {
    /** Changes nothing. */
    READ,
    /** Does no more when it is repeated. */
    REPEATABLE,
    /** Removes something, so a retry that finds it gone has succeeded. */
    REMOVAL,
    /** Would do more, or answer otherwise, if it were repeated. */
    ONCE
}
