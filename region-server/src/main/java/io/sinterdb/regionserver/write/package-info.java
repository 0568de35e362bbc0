/** The way of a write: admission, evaluation, group commit and, in the end, a flush. */
@NullMarked
package io.sinterdb.regionserver.write;

import org.jspecify.annotations.NullMarked;
