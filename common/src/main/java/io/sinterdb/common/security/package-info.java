/** Who a caller is, and what it may do. */
@NullMarked
package io.sinterdb.common.security;

import org.jspecify.annotations.NullMarked;
