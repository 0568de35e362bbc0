/** {@code bench scale}: more compaction servers, more data, more regions, and more writes than a server can take. */
@NullMarked
package io.sinterdb.bench.scale;

import org.jspecify.annotations.NullMarked;
