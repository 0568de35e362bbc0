/** The stock YCSB client against Sinter and HBase, in turn. */
@NullMarked
package io.sinterdb.bench.ycsb;

import org.jspecify.annotations.NullMarked;
