package io.sinterdb.coordinator.elastic;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.coordinator.assignment.Regions;
import io.sinterdb.coordinator.assignment.Servers;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.catalog.TableDefaults;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.CatalogChange;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.proto.internal.Table;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Watches the regions' sizes and loads, and starts the splits and merges that their {@link SizePolicy} calls for. */
public final class Sizer {
    private static final int MAX_UNDER_WAY = 32;
    private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(10);

    private final Loop loop;
    private final Catalog catalog;
    private final Servers servers;
    private final Regions regions;
    private final Reshaper reshaper;
    private final TableDefaults defaults;
    private final Map<Long, SizePolicy> policies = new HashMap<>();
    private final Map<Long, Long> hotSinceNanos = new HashMap<>();
    private final Map<Long, Long> smallSinceNanos = new HashMap<>();
    private final Set<Long> underWay = new HashSet<>();

    public Sizer(
            Loop loop,
            CatalogWriter writer,
            Servers servers,
            Regions regions,
            Reshaper reshaper,
            TableDefaults defaults) {
        this.loop = loop;
        this.catalog = writer.catalog();
        this.servers = servers;
        this.regions = regions;
        this.reshaper = reshaper;
        this.defaults = defaults;
        writer.onChange(this::forget);
    }

    /** Looks at every region once. */
    public void review() {
        double totalLoad = catalog.regions().stream().mapToDouble(this::loadOf).sum();
        int serverCount = servers.available().size();
        double fairShare = serverCount < 2 ? Double.POSITIVE_INFINITY : totalLoad / serverCount;
        for (Table table : catalog.tables()) {
            SizePolicy policy = policies.computeIfAbsent(
                    table.getId(), id -> new SizePolicy(defaults.settings(table.getSettingsMap())));
            RegionEntry left = null;
            for (RegionEntry region : catalog.regionsOf(table)) {
                considerSplit(region, policy, fairShare);
                if (left != null && !region.getPinned()) {
                    considerMerge(left, region, policy);
                }
                left = region;
            }
        }
    }

    private void considerSplit(RegionEntry region, SizePolicy policy, double fairShare) {
        Duration hot = timeIn(hotSinceNanos, region, policy.isHot(loadOf(region), fairShare));
        RegionReport report = regions.state(region).report().orElse(null);
        if (report == null || !isFree(region)) {
            return;
        }
        Optional<byte[]> key = policy.splitKey(KeyRange.of(region.getRange()), report, hot);
        if (key.isPresent()) {
            start("split", region, () -> reshaper.split(region, key.get(), false));
        } else if (policy.needsFlush(report)) {
            start("flush", region, () -> servers.flush(region));
        }
    }

    /** The time is kept under the right-hand region, for the boundary at which it starts. */
    private void considerMerge(RegionEntry left, RegionEntry right, SizePolicy policy) {
        RegionReport first = regions.state(left).report().orElse(null);
        RegionReport second = regions.state(right).report().orElse(null);
        boolean small = first != null
                && second != null
                && policy.isSmall(bytesOf(first) + bytesOf(second), loadOf(left) + loadOf(right));
        Duration time = timeIn(smallSinceNanos, right, small);
        if (small && policy.mayMergeAfter(time) && isFree(left) && isFree(right)) {
            start("merge", left, () -> reshaper.merge(List.of(left, right), ""));
        }
    }

    /** Returns how long the region has been in a state without a break. */
    private Duration timeIn(Map<Long, Long> sinceNanos, RegionEntry region, boolean inState) {
        if (!inState) {
            sinceNanos.remove(region.getId());
            return Duration.ZERO;
        }
        long now = loop.nanoTime();
        return Duration.ofNanos(now - sinceNanos.computeIfAbsent(region.getId(), id -> now));
    }

    private boolean isFree(RegionEntry region) {
        return regions.isIdle(region) && !underWay.contains(region.getId()) && underWay.size() < MAX_UNDER_WAY;
    }

    private void start(String verb, RegionEntry region, Supplier<CompletableFuture<?>> work) {
        underWay.add(region.getId());
        CompletableFuture<Void> attempt = Steps.start(() -> Steps.done(work.get()));
        loop.unattended(verb + " " + catalog.describe(region), attempt)
                .thenCompose(
                        over -> attempt.isCompletedExceptionally() ? loop.sleep(PAUSE_AFTER_FAILURE) : Steps.done())
                .thenRun(() -> underWay.remove(region.getId()));
    }

    private void forget(CatalogChange change) {
        change.getTablesList().forEach(table -> policies.remove(table.getId()));
        for (long id : change.getRemovedList()) {
            policies.remove(id);
            hotSinceNanos.remove(id);
            smallSinceNanos.remove(id);
        }
    }

    private double loadOf(RegionEntry region) {
        return regions.state(region).load();
    }

    private static long bytesOf(RegionReport report) {
        return report.getFileBytes() + report.getMemtableBytes();
    }
}
