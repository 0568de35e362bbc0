/** The durable record of tables, regions, servers and snapshots. */
@NullMarked
package io.sinterdb.coordinator.catalog;

import org.jspecify.annotations.NullMarked;
