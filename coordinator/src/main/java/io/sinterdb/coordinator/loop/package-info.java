/** The event loop that owns all of a leader's state. */
@NullMarked
package io.sinterdb.coordinator.loop;

import org.jspecify.annotations.NullMarked;
