/** A stateless server that merges slices of jobs, and serves what it wrote from memory. */
@NullMarked
package io.sinterdb.compactionserver;

import org.jspecify.annotations.NullMarked;
