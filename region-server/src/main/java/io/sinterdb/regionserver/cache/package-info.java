/** The block cache, the files that it caches, and the marks that say which keys were read. */
@NullMarked
package io.sinterdb.regionserver.cache;

import org.jspecify.annotations.NullMarked;
