/**
 * A region's side of compaction: it plans jobs, sees them merged here or elsewhere, and commits them.
 *
 * <p>{@code Compactor} records a planned job and gives it a {@code JobRun}. That run's {@code JobFollower} gathers the
 * pieces, from the manager or from {@code LocalMerger}. The run commits them by way of {@code JobEdits}, and begins the
 * handover.
 */
@NullMarked
package io.sinterdb.regionserver.compaction;

import org.jspecify.annotations.NullMarked;
