/** The server's write-ahead log: its records, and the one thread that appends them. */
@NullMarked
package io.sinterdb.regionserver.log;

import org.jspecify.annotations.NullMarked;
