/**
 * The Java client. Start at {@link io.sinterdb.client.SinterClient}.
 *
 * <p>Keys are ordered as unsigned bytes. A {@code String} stands for its UTF-8 bytes. Arrays are copied on the way in
 * and out, so callers may reuse theirs. No argument may be null.
 *
 * <p>These limits are checked before anything is sent:
 *
 * <ul>
 *   <li>a key has 1 B to 16 KiB, and a value 0 B to 16 MiB;
 *   <li>a batch has at most 10,000 mutations, and 32 MiB of keys and values;
 *   <li>a multi-get has at most 10,000 keys.
 * </ul>
 *
 * <p>The records that {@link io.sinterdb.client.Admin} returns may gain components in later releases, so read them but
 * do not construct them.
 */
@NullMarked
package io.sinterdb.client;

import org.jspecify.annotations.NullMarked;
