/** Moving reads from old files to new ones, or from one server to another, without cooling the cache. */
@NullMarked
package io.sinterdb.regionserver.handover;

import org.jspecify.annotations.NullMarked;
