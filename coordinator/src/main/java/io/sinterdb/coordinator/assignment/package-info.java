/** Which server serves which region: registration, failover, placement and reconciliation. */
@NullMarked
package io.sinterdb.coordinator.assignment;

import org.jspecify.annotations.NullMarked;
