/** Writes that are in the log but not yet in a file. */
@NullMarked
package io.sinterdb.regionserver.memtable;

import org.jspecify.annotations.NullMarked;
