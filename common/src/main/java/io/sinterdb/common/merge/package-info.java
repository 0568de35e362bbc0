/** The merge that every compaction runs, on a compaction server or on the region's owner. */
@NullMarked
package io.sinterdb.common.merge;

import org.jspecify.annotations.NullMarked;
