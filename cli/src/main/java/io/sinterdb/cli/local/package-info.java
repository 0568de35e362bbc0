/** A whole cluster on one machine, each server in a process of its own. */
@NullMarked
package io.sinterdb.cli.local;

import org.jspecify.annotations.NullMarked;
