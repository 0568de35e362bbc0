/** The commands that run one server, and what configures them. */
@NullMarked
package io.sinterdb.cli.role;

import org.jspecify.annotations.NullMarked;
