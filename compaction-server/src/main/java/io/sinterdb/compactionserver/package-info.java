/**
 * A stateless server that merges slices of jobs, and serves what it wrote from memory.
 *
 * <p>{@code ManagerLink} pulls orders, and {@code Attempts} starts a {@code SliceRun} for each. A run leaves its blocks
 * in {@code OutputMemory} for the owner's handover, and each piece that it finishes goes back with the next pull.
 */
@NullMarked
package io.sinterdb.compactionserver;

import org.jspecify.annotations.NullMarked;
