/** A region's durable state, and pure functions over it. */
@NullMarked
package io.sinterdb.common.manifest;

import org.jspecify.annotations.NullMarked;
