/** The memory, outside the garbage-collected heap, in which the cache and the memtables keep their bytes. */
@NullMarked
package io.sinterdb.regionserver.memory;

import org.jspecify.annotations.NullMarked;
