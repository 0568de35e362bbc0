/** The memory, outside the garbage-collected heap, in which the cache, the memtables and held outputs keep their bytes. */
@NullMarked
package io.sinterdb.common.memory;

import org.jspecify.annotations.NullMarked;
