/** Reads text files in the forms in which people save them. */
@NullMarked
package io.sinterdb.common.text;

import org.jspecify.annotations.NullMarked;
