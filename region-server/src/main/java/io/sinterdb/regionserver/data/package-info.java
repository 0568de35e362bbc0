/** Clients' calls: the coalescing stream, gets and paged scans. */
@NullMarked
package io.sinterdb.regionserver.data;

import org.jspecify.annotations.NullMarked;
