/** Calls between servers, and the one place where failures become statuses. */
@NullMarked
package io.sinterdb.common.rpc;

import org.jspecify.annotations.NullMarked;
