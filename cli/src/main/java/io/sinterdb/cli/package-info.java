/** The entry point of the {@code sinter} command. */
@NullMarked
package io.sinterdb.cli;

import org.jspecify.annotations.NullMarked;
