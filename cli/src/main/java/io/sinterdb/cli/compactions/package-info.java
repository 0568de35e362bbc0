/** Commands that watch and steer compaction jobs, and size the pools that run them. */
@NullMarked
package io.sinterdb.cli.compactions;

import org.jspecify.annotations.NullMarked;
