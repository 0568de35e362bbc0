/** Time, threads and randomness, injected so that a simulation can replace them. */
@NullMarked
package io.sinterdb.common.runtime;

import org.jspecify.annotations.NullMarked;
