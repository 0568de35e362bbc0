/** The commands that manage tables and look after the cluster. */
@NullMarked
package io.sinterdb.cli.admin;

import org.jspecify.annotations.NullMarked;
