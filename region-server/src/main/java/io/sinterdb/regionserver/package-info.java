/** The region server: it owns key ranges, and serves them from its log, memtables, files and block cache. */
@NullMarked
package io.sinterdb.regionserver;

import org.jspecify.annotations.NullMarked;
