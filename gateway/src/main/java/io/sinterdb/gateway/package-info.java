/** What lets a caller use the whole cluster through any one server. */
@NullMarked
package io.sinterdb.gateway;

import org.jspecify.annotations.NullMarked;
