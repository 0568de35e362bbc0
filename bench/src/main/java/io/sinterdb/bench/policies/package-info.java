/** {@code bench policies}: what each compaction policy costs, on the real engine. */
@NullMarked
package io.sinterdb.bench.policies;

import org.jspecify.annotations.NullMarked;
