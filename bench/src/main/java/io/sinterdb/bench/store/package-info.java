/** Sinter and HBase as running servers, behind one interface, so that a benchmark treats both alike. */
@NullMarked
package io.sinterdb.bench.store;

import org.jspecify.annotations.NullMarked;
