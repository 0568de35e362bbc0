package io.sinterdb.coordinator.table;

import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.SettingCatalog;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.coordinator.assignment.RegionState;
import io.sinterdb.coordinator.assignment.Regions;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.TableDefaults;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.DescribeRequest;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.proto.internal.ServerCounters;
import io.sinterdb.proto.internal.ServerEntry;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.proto.v1.ClusterStatus;
import io.sinterdb.proto.v1.RegionStatus;
import io.sinterdb.proto.v1.ServerStatus;
import io.sinterdb.proto.v1.TableInfo;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Describes tables and the cluster, with figures that the servers give at the time of the call. */
public final class StatusReporter {
    /** A paused server delays an answer by this much, and is then left out. */
    private static final Duration TIMEOUT = Duration.ofSeconds(2);

    private final Loop loop;
    private final Catalog catalog;
    private final Regions regions;
    private final Membership membership;
    private final TableDefaults defaults;

    /** A server's report of a region that it serves. */
    private record Served(String server, RegionReport report) {}

    public StatusReporter(Loop loop, Catalog catalog, Regions regions, Membership membership, TableDefaults defaults) {
        this.loop = loop;
        this.catalog = catalog;
        this.regions = regions;
        this.membership = membership;
        this.defaults = defaults;
    }

    public CompletableFuture<TableInfo> describe(String name) {
        List<Member> hosts = catalog.regionsOf(catalog.table(name)).stream()
                .flatMap(region -> catalog.server(region.getIncarnation()).stream())
                .map(ServerEntry::getMember)
                .distinct()
                .toList();
        return ask(hosts).thenApply(reports -> {
            Table table = catalog.table(name);
            Settings settings = defaults.settings(table.getSettingsMap());
            TableInfo.Builder info = TableInfo.newBuilder()
                    .setName(name)
                    .putAllSettings(new TreeMap<>(table.getSettingsMap()))
                    .addAllRegions(regionsOf(table, served(reports.values())));
            SettingCatalog.all().stream()
                    .filter(setting -> setting.scope() == Setting.Scope.TABLE)
                    .forEach(setting -> info.putEffectiveSettings(setting.name(), settings.text(setting)));
            return info.build();
        });
    }

    /** Fills in the servers and the regions, and warns of those that do not work. */
    public CompletableFuture<ClusterStatus.Builder> status() {
        List<Member> members = membership.members();
        String leader = membership.self().map(Member::getId).orElse("");
        return ask(members).thenApply(reports -> {
            ClusterStatus.Builder status = ClusterStatus.newBuilder();
            for (Member member : members) {
                NodeReport report = reports.get(member);
                if (report == null) {
                    status.addWarnings(roleOf(member) + " " + member.getId() + " at " + member.getAddress()
                            + " does not answer; if it is dead, its work moves when its session ends");
                } else {
                    status.addServers(
                            statusOf(member, report).setLeader(member.getId().equals(leader)));
                }
            }
            Map<Long, Served> served = served(reports.values());
            catalog.tables().forEach(table -> status.addAllRegions(regionsOf(table, served)));
            long unserved = status.getRegionsList().stream()
                    .filter(region -> region.getServer().isEmpty())
                    .count();
            if (unserved > 0) {
                status.addWarnings(unserved + " of " + status.getRegionsCount() + " regions are not served"
                        + (catalog.servers().isEmpty() ? "; start a region server" : " at this moment"));
            }
            return status;
        });
    }

    /** Leaves out a server that does not answer, or whose address another process has taken since. */
    private CompletableFuture<Map<Member, NodeReport>> ask(List<Member> members) {
        Map<Member, NodeReport> reports = new LinkedHashMap<>();
        return Steps.each(members, members.size(), member -> ask(member, reports))
                .thenApply(done -> reports);
    }

    private CompletableFuture<Void> ask(Member member, Map<Member, NodeReport> reports) {
        DescribeRequest request = DescribeRequest.getDefaultInstance();
        return loop.call(member.getAddress(), NodeGrpc.getDescribeMethod(), request, TIMEOUT)
                .thenAccept(report -> {
                    if (report.getMember().getSession().equals(member.getSession())) {
                        reports.put(member, report);
                    }
                })
                .exceptionally(silent -> null);
    }

    private Map<Long, Served> served(Collection<NodeReport> reports) {
        Map<Long, Served> served = new HashMap<>();
        for (NodeReport server : reports) {
            for (RegionReport report : server.getRegionsList()) {
                boolean assigned = catalog.region(report.getRegion())
                        .filter(region -> region.getIncarnation() == server.getIncarnation())
                        .isPresent();
                if (assigned && report.getState() == RegionReport.State.SERVING) {
                    served.put(report.getRegion(), new Served(server.getMember().getId(), report));
                }
            }
        }
        return served;
    }

    private List<RegionStatus> regionsOf(Table table, Map<Long, Served> served) {
        return catalog.regionsOf(table).stream()
                .map(region -> statusOf(table, region, served.get(region.getId())))
                .toList();
    }

    /** A region that is not served shows the size that it last had. */
    private RegionStatus statusOf(Table table, RegionEntry region, @Nullable Served served) {
        RegionState state = regions.state(region);
        RegionReport report =
                served != null ? served.report() : state.report().orElse(RegionReport.getDefaultInstance());
        RegionStatus.Builder status = RegionStatus.newBuilder()
                .setTable(table.getName())
                .setId(region.getId())
                .setRange(region.getRange())
                .setFiles(report.getFiles())
                .setBytes(report.getFileBytes());
        if (served == null) {
            return status.setProblem(
                            state.problem().map(ServiceException::getMessage).orElse(""))
                    .build();
        }
        return status.setServer(served.server())
                .setMemtableBytes(report.getMemtableBytes())
                .setStall(report.getStall())
                .setProblem(report.getProblem())
                .setJobs(report.getJobs())
                .setHandovers(report.getHandoversCount())
                .setPendingBytes(report.getPendingBytes())
                .build();
    }

    private static ServerStatus.Builder statusOf(Member member, NodeReport report) {
        ServerCounters counters = report.getCounters();
        return ServerStatus.newBuilder()
                .setId(member.getId())
                .setRole(roleOf(member))
                .setAddress(member.getAddress())
                .setHttpAddress(member.getHttpAddress())
                .setPid(member.getPid())
                .setPool(member.getPool())
                .setProblem(report.getProblem())
                .setCacheHits(counters.getCacheHits())
                .setCacheMisses(counters.getCacheMisses())
                .setWarmedBlocks(counters.getWarmedBlocks())
                .setWarmedBytes(counters.getWarmedBytes())
                .setFlushedBytes(counters.getFlushedBytes())
                .setCompactedBytes(counters.getCompactedBytes())
                .setCacheBytes(counters.getCacheBytes())
                .setCachePeakBytes(counters.getCachePeakBytes())
                .setMemtableBytes(counters.getMemtableBytes())
                .setCpuNanos(counters.getCpuNanos());
    }

    private static String roleOf(Member member) {
        return ValueType.spell(member.getRole()).substring("role-".length());
    }
}
