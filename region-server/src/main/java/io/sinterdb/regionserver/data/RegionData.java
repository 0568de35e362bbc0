package io.sinterdb.regionserver.data;

import io.grpc.ServerCallHandler;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.security.Grants;
import io.sinterdb.proto.internal.Calls;
import io.sinterdb.proto.internal.Replies;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.hosting.Incarnation;
import io.sinterdb.regionserver.region.Resources;
import io.sinterdb.regionserver.write.ReplySink;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/** The door for clients' calls, and the limits that all their sessions share. */
public final class RegionData {
    private static final int MAX_WAITING_READS = 16_384;

    private final Resources resources;
    private final Supplier<Optional<Incarnation>> incarnation;
    private final Scanners scanners;
    private final AtomicInteger waitingReads = new AtomicInteger();

    public RegionData(Resources resources, Supplier<Optional<Incarnation>> incarnation) {
        this.resources = resources;
        this.incarnation = incarnation;
        this.scanners = new Scanners(resources);
    }

    public Session open(Grants grants, ReplySink replies) {
        return new Session(this, grants, replies);
    }

    /** Answers the {@code Exchange} stream. */
    public ServerCallHandler<Calls, Replies> handler() {
        return (call, headers) -> new Exchange(this, Grants.current(), call);
    }

    /** Lets go of the snapshots that idle scans hold. */
    public void expireIdleScans() {
        scanners.expireIdle();
    }

    Resources resources() {
        return resources;
    }

    Scanners scanners() {
        return scanners;
    }

    /**
     * Throws unless this server may answer for its regions at this moment. A lease that lapses during a read does no
     * harm: whatever a new owner does afterwards is concurrent with that read.
     */
    Incarnation leased(long region) {
        Incarnation present = incarnation.get().orElse(null);
        if (present == null || !present.holdsLease()) {
            throw new ServiceException(
                    Code.WRONG_SERVER, "the server of region " + region + " has lost touch with ZooKeeper");
        }
        return present;
    }

    /** Runs a read that may block, or throws if too many are waiting. */
    void offload(Runnable read) {
        if (waitingReads.incrementAndGet() > MAX_WAITING_READS) {
            waitingReads.decrementAndGet();
            throw new ServiceException(Code.OVERLOADED, "too many reads are waiting for storage");
        }
        resources.readers().execute(() -> {
            waitingReads.decrementAndGet();
            read.run();
        });
    }
}
