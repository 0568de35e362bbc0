/** The engine without a cluster, for benchmarks and tests. */
@NullMarked
package io.sinterdb.regionserver.embedded;

import org.jspecify.annotations.NullMarked;
