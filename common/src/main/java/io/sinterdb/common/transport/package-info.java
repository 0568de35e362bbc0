/** Routes and the network as gRPC over Netty. */
@NullMarked
package io.sinterdb.common.transport;

import org.jspecify.annotations.NullMarked;
