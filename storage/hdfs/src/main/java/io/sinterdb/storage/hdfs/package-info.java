/** Storage on HDFS. */
@NullMarked
package io.sinterdb.storage.hdfs;

import org.jspecify.annotations.NullMarked;
