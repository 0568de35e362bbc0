package io.sinterdb.coordinator;

import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.CoordinatorSettings;
import io.sinterdb.coordinator.assignment.Dismissals;
import io.sinterdb.coordinator.assignment.Failover;
import io.sinterdb.coordinator.assignment.Locator;
import io.sinterdb.coordinator.assignment.PlacementGate;
import io.sinterdb.coordinator.assignment.Reconciler;
import io.sinterdb.coordinator.assignment.Regions;
import io.sinterdb.coordinator.assignment.Servers;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogStore;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.catalog.Manifests;
import io.sinterdb.coordinator.catalog.TableDefaults;
import io.sinterdb.coordinator.compaction.CompactionManager;
import io.sinterdb.coordinator.elastic.Departures;
import io.sinterdb.coordinator.elastic.Mover;
import io.sinterdb.coordinator.elastic.Reshaper;
import io.sinterdb.coordinator.elastic.Sizer;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.snapshot.Backups;
import io.sinterdb.coordinator.snapshot.Snapshots;
import io.sinterdb.coordinator.table.Explainer;
import io.sinterdb.coordinator.table.Maintenance;
import io.sinterdb.coordinator.table.StatusReporter;
import io.sinterdb.coordinator.table.Tables;
import io.sinterdb.coordinator.upkeep.Collector;
import io.sinterdb.coordinator.upkeep.Repairer;
import io.sinterdb.coordinator.upkeep.Verifier;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.v1.ClusterStatus;
import io.sinterdb.proto.v1.TableInfo;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** The parts of a leading coordinator, wired together. They live on one {@link Loop}, and end with it. */
final class Term {
    private static final Duration TICK = Duration.ofMillis(250);
    private static final Duration POLL_PERIOD = Duration.ofSeconds(1);
    private static final Duration REVIEW_PERIOD_PER_REGION = Duration.ofNanos(100_000);

    final Servers servers;
    final Locator locator;
    final Tables tables;
    final Maintenance maintenance;
    final StatusReporter reporter;
    final Explainer explainer;
    final Reshaper reshaper;
    final Mover mover;
    final Departures departures;
    final Snapshots snapshots;
    final Backups backups;
    final Verifier verifier;
    final Repairer repairer;

    private final Loop loop;
    private final ServerContext context;
    private final CompactionManager compactions;
    private final CatalogWriter writer;
    private final Catalog catalog;
    private final TableDefaults defaults;
    private final Regions regions;
    private final PlacementGate gate;
    private final Reconciler reconciler;
    private final Failover failover;
    private final Sizer sizer;
    private final Collector collector;
    private volatile Health health = Health.NONE;

    /** What metrics show of a term. Any thread may read it. */
    record Health(int regionServers, int regions, int unservedRegions, boolean collectorStopped) {
        static final Health NONE = new Health(0, 0, 0, false);
    }

    Term(Loop loop, ServerContext context, CatalogStore store, CatalogWriter writer, CompactionManager compactions) {
        this.loop = loop;
        this.context = context;
        this.compactions = compactions;
        this.writer = writer;
        catalog = writer.catalog();
        defaults = new TableDefaults(context.settings());
        Manifests manifests = new Manifests(loop, context.objects());

        servers = new Servers(loop, writer);
        regions = new Regions(loop, writer);
        gate = new PlacementGate(loop, catalog, servers, context.settings());
        reconciler = new Reconciler(loop, writer, servers, regions, gate, defaults);
        failover = new Failover(loop, writer, servers, context);
        locator = new Locator(writer);

        tables = new Tables(loop, writer, manifests, defaults);
        maintenance = new Maintenance(catalog, servers, regions);
        reporter = new StatusReporter(loop, catalog, regions, context.membership(), defaults);
        explainer = new Explainer(catalog, servers, reporter);

        reshaper = new Reshaper(writer, servers, regions, manifests, defaults);
        sizer = new Sizer(loop, writer, servers, regions, reshaper, defaults);
        mover = new Mover(loop, writer, servers, regions);
        departures = new Departures(loop, context.membership());

        snapshots = new Snapshots(loop, writer, context.objects(), manifests, tables, maintenance);
        backups = new Backups(loop, writer, context.objects(), snapshots, tables);
        collector = new Collector(loop, writer, store, context);
        verifier = new Verifier(loop, writer, context.objects(), context.logs());
        repairer = new Repairer(loop, writer, servers, regions, context);
    }

    void start() {
        loop.observe(reconciler::reconcile);
        loop.every("check on the cluster", () -> TICK, this::tick);
        loop.every("poll the region servers", () -> POLL_PERIOD, () -> servers.poll(this::observe));
        loop.every("review the regions' sizes", this::reviewPeriod, sizer::review);
        loop.repeat("collect garbage", collector::pause, collector::sweep);
        if (context.settings().get(CoordinatorSettings.BALANCE)) {
            loop.repeat("balance the regions", this::reviewPeriod, mover::balance);
        }
        membersChanged();
        new Dismissals(loop, writer, servers).start();
        servers.poll(this::observe);
    }

    void membersChanged() {
        List<Member> members = context.membership().members();
        servers.setMembers(members);
        gate.setMembers(members);
        tick();
    }

    Health health() {
        return health;
    }

    /** Describes a table once all of its regions serve. */
    CompletableFuture<TableInfo> describeWhenServed(String table) {
        return regions.awaitSettled(() -> catalog.regionsOf(catalog.table(table)))
                .thenCompose(settled -> reporter.describe(table));
    }

    CompletableFuture<ClusterStatus> status() {
        return reporter.status().thenApply(status -> {
            writer.problem().ifPresent(problem -> status.addWarnings(problem.getMessage()));
            collector.problem().ifPresent(status::addWarnings);
            return status.setCompactions(compactions.totals())
                    .addAllWarnings(compactions.warnings())
                    .addAllWarnings(snapshots.warnings(defaults))
                    .build();
        });
    }

    /** Conditions that depend on time alone are looked at here. */
    private void tick() {
        failover.check();
        loop.signal();
        health = new Health(
                catalog.servers().size(),
                catalog.regions().size(),
                regions.unsettledCount(),
                collector.problem().isPresent());
    }

    private void observe(NodeReport report, long askedNanos) {
        reconciler.observe(report, askedNanos);
        Map<String, Double> requestRates = new HashMap<>();
        for (RegionEntry region : catalog.regionsOn(report.getIncarnation())) {
            requestRates.merge(
                    catalog.tableOf(region).getName(), regions.state(region).load(), Double::sum);
        }
        compactions.observe(report, requestRates);
    }

    /** A review reads every region, so it comes less often as they grow in number. */
    private Duration reviewPeriod() {
        return POLL_PERIOD.plus(
                REVIEW_PERIOD_PER_REGION.multipliedBy(catalog.regions().size()));
    }
}
