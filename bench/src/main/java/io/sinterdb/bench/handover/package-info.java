/** {@code bench handover}: what reads notice of a compaction. */
@NullMarked
package io.sinterdb.bench.handover;

import org.jspecify.annotations.NullMarked;
