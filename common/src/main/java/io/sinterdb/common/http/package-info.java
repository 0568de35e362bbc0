/** A server's HTTP port: health checks, metrics and pages. */
@NullMarked
package io.sinterdb.common.http;

import org.jspecify.annotations.NullMarked;
