/** The {@code bench} command, and what its benchmarks share. */
@NullMarked
package io.sinterdb.bench;

import org.jspecify.annotations.NullMarked;
