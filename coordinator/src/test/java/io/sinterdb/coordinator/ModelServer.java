package io.sinterdb.coordinator;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.proto.internal.CloseRequest;
import io.sinterdb.proto.internal.Done;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.OpenRequest;
import io.sinterdb.proto.internal.OpenResponse;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * A region server's side of the protocol, with no data: it claims and closes manifests by the same rules. Once killed
 * it still counts as serving for one lease, as a paused server might.
 */
final class ModelServer {
    final ModelCluster.Host host;
    final long incarnation;
    final NavigableMap<Long, ManifestStore.Stored> open = new TreeMap<>();

    /** Fails every open, as a server with a broken disk would. */
    boolean broken;

    Runnable onOpened = () -> {};

    private final ModelCluster cluster;
    private final ManifestStore manifests;
    private final Map<Long, Long> closedEpochs = new HashMap<>();

    ModelServer(ModelCluster cluster, ModelCluster.Host host, long incarnation) {
        this.cluster = cluster;
        this.host = host;
        this.incarnation = incarnation;
        this.manifests = new ManifestStore(cluster.storage.objects());
        host.onKill = () -> cluster.environment.schedule(ModelCluster.LEASE, Runnable::run, open::clear);
        host.unary(RegionControlGrpc.getOpenMethod(), request -> Futures.call(Runnable::run, () -> open(request)));
        host.unary(RegionControlGrpc.getCloseMethod(), request -> Futures.call(Runnable::run, () -> close(request)));
        host.unary(
                RegionControlGrpc.getFlushMethod(),
                request -> open.containsKey(request.getRegion())
                        ? completedFuture(Done.getDefaultInstance())
                        : failedFuture(new ServiceException(Code.WRONG_SERVER, "not here")));
        host.unary(RegionControlGrpc.getPrewarmMethod(), request -> completedFuture(Done.getDefaultInstance()));
        host.unary(NodeGrpc.getDescribeMethod(), request -> completedFuture(report()));
    }

    private OpenResponse open(OpenRequest request) throws IOException {
        OpenResponse.Builder response = OpenResponse.newBuilder();
        for (OpenRequest.Assignment order : request.getRegionsList()) {
            if (broken) {
                response.putFailures(
                        order.getRegion(), new ServiceException(Code.UNAVAILABLE, "the disk is broken").toProto());
            } else if (!open(order.getRegion(), order.getEpoch())) {
                response.putFailures(order.getRegion(), new ServiceException(Code.CONFLICT, "refused").toProto());
            }
        }
        return response.build();
    }

    private boolean open(long region, long epoch) throws IOException {
        if (open.containsKey(region)) {
            return open.get(region).manifest().getEpoch() == epoch;
        }
        ManifestStore.Stored latest = manifests.latest(region).orElse(null);
        if (latest == null
                || epoch <= Math.max(latest.manifest().getEpoch(), closedEpochs.getOrDefault(region, 0L))
                || (latest.manifest().hasOwner()
                        && !cluster.storage
                                .logs()
                                .isSealed(latest.manifest().getOwner().getIncarnation()))) {
            return false;
        }
        Manifest.Owner.Builder owner = Manifest.Owner.newBuilder().setIncarnation(incarnation);
        open.put(
                region,
                manifests.commit(
                        latest.number(),
                        latest.manifest().toBuilder()
                                .setEpoch(epoch)
                                .setOwner(owner)
                                .build()));
        cluster.lastOwners.put(region, this);
        onOpened.run();
        return true;
    }

    private Done close(CloseRequest request) throws IOException {
        closedEpochs.merge(request.getRegion(), request.getEpoch(), Math::max);
        ManifestStore.Stored stored = open.get(request.getRegion());
        if (stored != null && stored.manifest().getEpoch() <= request.getEpoch()) {
            open.remove(request.getRegion());
            if (!request.getDiscard()) {
                manifests.commit(
                        stored.number(),
                        stored.manifest().toBuilder().clearOwner().build());
            }
        }
        return Done.getDefaultInstance();
    }

    private NodeReport report() {
        NodeReport.Builder report =
                NodeReport.newBuilder().setMember(host.member).setIncarnation(incarnation);
        open.forEach((region, stored) -> report.addRegionsBuilder()
                .setRegion(region)
                .setEpoch(stored.manifest().getEpoch())
                .setState(RegionReport.State.SERVING));
        return report.build();
    }
}
