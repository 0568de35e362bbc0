/** Snapshots and backups. */
@NullMarked
package io.sinterdb.coordinator.snapshot;

import org.jspecify.annotations.NullMarked;
