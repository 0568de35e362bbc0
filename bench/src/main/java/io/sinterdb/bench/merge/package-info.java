/** The speed of a merge on one thread, beside RocksDB's. */
@NullMarked
package io.sinterdb.bench.merge;

import org.jspecify.annotations.NullMarked;
