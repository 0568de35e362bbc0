/** The coordinator: its election, and the wiring of one term of leadership. */
@NullMarked
package io.sinterdb.coordinator;

import org.jspecify.annotations.NullMarked;
