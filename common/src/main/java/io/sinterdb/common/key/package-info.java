/** Keys, their order, and ranges of them. */
@NullMarked
package io.sinterdb.common.key;

import org.jspecify.annotations.NullMarked;
