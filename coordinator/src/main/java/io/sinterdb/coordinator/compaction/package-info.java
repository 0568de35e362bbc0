/**
 * The compaction manager: which job runs, where, and how fast.
 *
 * <p>{@code Scheduler} and all below it form a state machine with no thread, I/O or clock of its own. {@code
 * Term} drives it, and its lock guards every field.
 */
@NullMarked
package io.sinterdb.coordinator.compaction;

import org.jspecify.annotations.NullMarked;
