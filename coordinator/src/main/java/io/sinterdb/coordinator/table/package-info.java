/** Tables as users see them: creation, settings, maintenance and status. */
@NullMarked
package io.sinterdb.coordinator.table;

import org.jspecify.annotations.NullMarked;
