/** A region's side of compaction: it plans jobs, sees them merged here or elsewhere, and commits them. */
@NullMarked
package io.sinterdb.regionserver.compaction;

import org.jspecify.annotations.NullMarked;
