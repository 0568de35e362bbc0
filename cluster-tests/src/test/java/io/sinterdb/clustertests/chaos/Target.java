package io.sinterdb.clustertests.chaos;

import io.sinterdb.clustertests.harness.ProcessCluster;
import io.sinterdb.proto.internal.Role;
import java.util.List;

/** A process that faults can strike, and that is started again after it is killed. */
interface Target {
    /** ZooKeeper has none. */
    Role role();

    ProcessCluster.Child process();

    /** Starts a new process, and waits until it listens. */
    void start();

    /** The links that a cut can sever, the one to ZooKeeper first. */
    List<Link> links();
}
