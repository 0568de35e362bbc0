/** Care of storage: collection of garbage, verification and repair. */
@NullMarked
package io.sinterdb.coordinator.upkeep;

import org.jspecify.annotations.NullMarked;
