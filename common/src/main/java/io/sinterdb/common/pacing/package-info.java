/** Holding background work to a rate. */
@NullMarked
package io.sinterdb.common.pacing;

import org.jspecify.annotations.NullMarked;
