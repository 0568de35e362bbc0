/**
 * The client's machinery, in the protocol's own types. It is not API, and may change in any release.
 *
 * <p>One thread, the {@link io.sinterdb.client.internal.Loop}, owns the sockets and all mutable state, so nothing here
 * takes a lock. Callers hand it requests and get futures back.
 */
@NullMarked
package io.sinterdb.client.internal;

import org.jspecify.annotations.NullMarked;
