/** What every command shares: its options, its output and how it fails. */
@NullMarked
package io.sinterdb.cli.command;

import org.jspecify.annotations.NullMarked;
