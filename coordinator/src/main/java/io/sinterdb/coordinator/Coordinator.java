package io.sinterdb.coordinator;

import io.micrometer.core.instrument.Gauge;
import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.server.Server;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.coordinator.compaction.CompactionManager;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.NodeReport;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * The role that keeps the catalog, assigns regions, schedules compactions and collects garbage. One coordinator leads
 * at a time; the others stand by, and answer every call with {@code NOT_LEADER}.
 */
public final class Coordinator implements Server {
    private final ServerContext context;
    private final CompactionManager compactions;
    private final Leadership leadership;

    public Coordinator(ServerContext context) {
        this.context = context;
        this.compactions = new CompactionManager(context);
        this.leadership = new Leadership(context, compactions);
    }

    @Override
    public void addRoutes(Routes routes) {
        new Calls(routes, leadership).addAll();
        compactions.addRoutes(routes);
    }

    @Override
    public void start() {
        gauge(
                "sinter.coordinator.leading",
                "Whether this coordinator leads",
                () -> leadership.term().isPresent() ? 1 : 0);
        gauge("sinter.cluster.region.servers", "Region servers in the catalog", () -> health().regionServers());
        gauge("sinter.cluster.regions", "Regions in the catalog", () -> health().regions());
        gauge("sinter.cluster.regions.unserved", "Regions not known to be served", () -> health().unservedRegions());
        gauge(
                "sinter.collector.stopped",
                "Whether the last sweep for garbage failed",
                () -> health().collectorStopped() ? 1 : 0);
        leadership.start();
    }

    /** A standby is ready as soon as it knows who leads. */
    @Override
    public boolean isReady() {
        return leadership.isElected()
                ? leadership.term().isPresent()
                : context.membership().leader().isPresent();
    }

    @Override
    public NodeReport report() {
        return NodeReport.newBuilder()
                .setProblem(
                        leadership.problem().map(ServiceException::getMessage).orElse(""))
                .build();
    }

    /** There is nothing to hand on: the next leader finds all that matters in storage. */
    @Override
    public CompletableFuture<?> drain() {
        return Steps.done();
    }

    @Override
    public void close() {
        leadership.close();
        compactions.close();
    }

    private Term.Health health() {
        return leadership.term().map(Term::health).orElse(Term.Health.NONE);
    }

    private void gauge(String name, String meaning, Supplier<Number> value) {
        Gauge.builder(name, value).description(meaning).register(context.meters());
    }
}
