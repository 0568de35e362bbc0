/** The commands that read and write keys. */
@NullMarked
package io.sinterdb.cli.data;

import org.jspecify.annotations.NullMarked;
