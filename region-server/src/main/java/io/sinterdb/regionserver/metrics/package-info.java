/** What a region server counts. */
@NullMarked
package io.sinterdb.regionserver.metrics;

import org.jspecify.annotations.NullMarked;
