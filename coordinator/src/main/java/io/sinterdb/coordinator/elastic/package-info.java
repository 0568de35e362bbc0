/** Regions that split, merge and move, by hand and by themselves. */
@NullMarked
package io.sinterdb.coordinator.elastic;

import org.jspecify.annotations.NullMarked;
