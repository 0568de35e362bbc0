/** Compaction policies: pure functions from file metadata to proposed work. */
@NullMarked
package io.sinterdb.planner;

import org.jspecify.annotations.NullMarked;
