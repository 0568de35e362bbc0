package io.sinterdb.clustertests.harness;

import io.sinterdb.proto.internal.Role;

/** One server of a test's cluster. */
public interface Node {
    Role role();

    String id();

    /** HOST:PORT of its gRPC port. */
    String address();

    String httpAddress();

    boolean isAlive();

    void awaitReady();

    /** Ends it with no drain, and waits until it has ended. */
    void kill();

    /** Lets it hand on its work, as SIGTERM does, and waits until it has ended. */
    void stop();
}
