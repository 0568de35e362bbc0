package io.sinterdb.common.transport;

import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.sinterdb.common.security.Grants;

/** Connections to other servers, for the streams that {@code Network} does not carry. */
public interface Channels {
    /** A channel whose calls have the rights of {@code caller}. Ask again for each call; never shut it down. */
    Channel to(String address, Grants caller);

    /** This server's own identity, for a client that makes its own channels. Its calls have every right. */
    ChannelCredentials credentials();
}
