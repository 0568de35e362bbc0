/** The dashboard's server side. It learns about the cluster by the calls that any server may make. */
@NullMarked
package io.sinterdb.coordinator.dashboard;

import org.jspecify.annotations.NullMarked;
