package io.sinterdb.regionserver;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.proto.internal.Done;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.hosting.Assignments;
import io.sinterdb.regionserver.hosting.Incarnation;
import io.sinterdb.regionserver.region.Region;
import java.util.concurrent.CompletableFuture;

/** Answers the coordinator's orders. */
final class RegionControl {
    private static final Done DONE = Done.getDefaultInstance();

    private final Enrollment enrollment;

    RegionControl(Enrollment enrollment) {
        this.enrollment = enrollment;
    }

    void addRoutes(Routes routes) {
        routes.unary(
                RegionControlGrpc.getOpenMethod(),
                request -> assignments(request.getIncarnation()).open(request));
        routes.unary(
                RegionControlGrpc.getCloseMethod(),
                request -> done(assignments(request.getIncarnation()).close(request)));
        routes.unary(
                RegionControlGrpc.getFlushMethod(),
                request -> done(leased().serving(request.getRegion()).writer().flush()));
        routes.unary(
                RegionControlGrpc.getCompactMethod(),
                request -> done(leased().serving(request.getRegion())
                        .compact(request.getMinor(), KeyRange.of(request.getRange()), request.getWait())));
        routes.unary(
                RegionControlGrpc.getInspectMethod(),
                request -> leased().serving(request.getRegion()).inspect());
        routes.unary(
                RegionControlGrpc.getPrewarmMethod(),
                request -> done(leased().warmer().prewarm(request.getRegion(), request.getSource())));
        routes.unary(RegionControlGrpc.getListHotBlocksMethod(), request -> {
            Incarnation incarnation = leased();
            Region region = incarnation.serving(request.getRegion()).region();
            return Futures.call(
                    region.resources().warmers(), () -> incarnation.warmer().hotBlocks(region));
        });
    }

    private Assignments assignments(long incarnation) {
        return enrollment
                .assignments()
                .filter(present -> present.incarnation().id() == incarnation
                        && !present.incarnation().hasEnded())
                .orElseThrow(
                        () -> new ServiceException(Code.WRONG_SERVER, "this server is not incarnation " + incarnation));
    }

    /** A flush by a server that has lost its lease would say nothing of the writes that its successor has taken. */
    private Incarnation leased() {
        return enrollment
                .incarnation()
                .filter(Incarnation::holdsLease)
                .orElseThrow(
                        () -> new ServiceException(Code.WRONG_SERVER, "this server has lost touch with ZooKeeper"));
    }

    private static CompletableFuture<Done> done(CompletableFuture<?> work) {
        return work.thenApply(result -> DONE);
    }
}
