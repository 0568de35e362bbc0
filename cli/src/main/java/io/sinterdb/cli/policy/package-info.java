/** The commands that explain a table's compactions and rank the policies. */
@NullMarked
package io.sinterdb.cli.policy;

import org.jspecify.annotations.NullMarked;
