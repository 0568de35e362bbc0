/** The real planners, run on a scaled-down copy of a workload, with no data and no I/O. */
@NullMarked
package io.sinterdb.planner.model;

import org.jspecify.annotations.NullMarked;
