package io.sinterdb.regionserver;

import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.server.Server;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.proto.internal.Done;
import io.sinterdb.proto.internal.EvacuateRequest;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.RegionDataGrpc;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.proto.internal.RegistryGrpc;
import io.sinterdb.regionserver.data.RegionData;
import io.sinterdb.regionserver.hosting.Assignments;
import io.sinterdb.regionserver.hosting.Incarnation;
import io.sinterdb.regionserver.region.Leader;
import io.sinterdb.regionserver.region.Resources;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Wires a region server together. */
public final class RegionServer implements Server {
    private static final Logger LOG = LoggerFactory.getLogger(RegionServer.class);
    private static final Duration EVACUATION_TIMEOUT = Duration.ofMinutes(10);

    private final Resources resources;
    private final Enrollment enrollment;
    private final RegionData data;
    private volatile Environment.@Nullable Timer scanExpiry;

    public RegionServer(ServerContext context) {
        this.resources = Resources.of(context);
        this.enrollment = new Enrollment(resources);
        this.data = new RegionData(resources, enrollment::incarnation);
        RegionGauges.register(context.meters(), resources, this::regionReports);
    }

    /** The clients' door, for callers that bring their own transport. */
    public RegionData data() {
        return data;
    }

    @Override
    public void addRoutes(Routes routes) {
        new RegionControl(enrollment).addRoutes(routes);
        routes.streaming(RegionDataGrpc.getExchangeMethod(), data.handler());
    }

    @Override
    public void start() {
        enrollment.start();
        scanExpiry = resources.environment().repeat(Duration.ofSeconds(1), resources.loops(), data::expireIdleScans);
    }

    @Override
    public boolean isReady() {
        return enrollment
                .incarnation()
                .filter(present -> present.holdsLease() && !present.hasEnded())
                .isPresent();
    }

    @Override
    public NodeReport report() {
        NodeReport.Builder report = NodeReport.newBuilder().setCounters(resources.report());
        enrollment.assignments().ifPresent(present -> {
            Incarnation incarnation = present.incarnation();
            report.setIncarnation(incarnation.id())
                    .addAllRegions(present.reports())
                    .setProblem(incarnation
                            .problem()
                            .orElse(incarnation.holdsLease() ? "" : "out of touch with ZooKeeper"));
        });
        return report.build();
    }

    /** Has the coordinator move the regions away, then closes those that it could not, so that none needs replay. */
    @Override
    public CompletableFuture<?> drain() {
        Assignments assignments = enrollment.assignments().orElse(null);
        if (assignments == null) {
            return CompletableFuture.completedFuture(null);
        }
        EvacuateRequest request = EvacuateRequest.newBuilder()
                .setIncarnation(assignments.incarnation().id())
                .build();
        return Leader.call(resources.context(), RegistryGrpc.getEvacuateMethod(), request, EVACUATION_TIMEOUT)
                .exceptionally(failure -> {
                    LOG.warn(
                            "No coordinator moved this server's regions: {}",
                            ServiceException.of(failure).getMessage());
                    return Done.getDefaultInstance();
                })
                .thenCompose(done -> assignments.closeAll());
    }

    @Override
    public void close() {
        Optional.ofNullable(scanExpiry).ifPresent(Environment.Timer::cancel);
        enrollment.close();
        resources.openFiles().close();
    }

    private List<RegionReport> regionReports() {
        return enrollment.assignments().map(Assignments::reports).orElse(List.of());
    }
}
