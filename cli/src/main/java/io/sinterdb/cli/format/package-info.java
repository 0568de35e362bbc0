/** The file formats of import and export. Nothing here touches a cluster. */
@NullMarked
package io.sinterdb.cli.format;

import org.jspecify.annotations.NullMarked;
