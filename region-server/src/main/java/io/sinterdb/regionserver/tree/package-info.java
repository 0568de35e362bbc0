/** A region's LSM tree as reads see it: immutable versions, point reads and scans. */
@NullMarked
package io.sinterdb.regionserver.tree;

import org.jspecify.annotations.NullMarked;
