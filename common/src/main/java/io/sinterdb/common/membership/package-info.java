/** Who is alive and who leads. */
@NullMarked
package io.sinterdb.common.membership;

import org.jspecify.annotations.NullMarked;
