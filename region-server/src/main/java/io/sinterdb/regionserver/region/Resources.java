package io.sinterdb.regionserver.region;

import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.memory.PagePool;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.RegionServerSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.ServerCounters;
import io.sinterdb.regionserver.cache.BlockCache;
import io.sinterdb.regionserver.cache.OpenFiles;
import io.sinterdb.regionserver.cache.WarmingShare;
import io.sinterdb.regionserver.memtable.Memtable;
import io.sinterdb.regionserver.memtable.MemtableBudget;
import io.sinterdb.regionserver.metrics.Counters;
import java.util.concurrent.Executor;

/**
 * What all of a server's regions share.
 *
 * @param readers for clients' reads that miss the cache
 * @param loops carries every region's loop, and so its manifest commits
 * @param flushers writes memtables out
 * @param warmers fetches hot blocks ahead of reads
 * @param openers reads manifests and replays logs
 */
public record Resources(
        ServerContext context,
        ManifestStore manifests,
        PagePool pages,
        OpenFiles openFiles,
        MemtableBudget budget,
        WarmingShare warmingShare,
        Counters counters,
        Executor readers,
        Executor loops,
        Executor flushers,
        Executor warmers,
        Executor openers) {

    public static Resources of(ServerContext context) {
        Settings settings = context.settings();
        Environment environment = context.environment();
        long heap = Runtime.getRuntime().maxMemory();
        Counters counters = new Counters(context.meters());
        PagePool pages = new PagePool();
        BlockCache cache = new BlockCache(
                pages, settings.get(RegionServerSettings.CACHE_SIZE).orElse(heap * 2 / 5));
        return new Resources(
                context,
                new ManifestStore(context.objects()),
                pages,
                new OpenFiles(context.objects(), cache, counters),
                new MemtableBudget(
                        settings.get(RegionServerSettings.MEMTABLE_BUDGET).orElse(heap / 4)),
                new WarmingShare(environment, counters, Runtime.getRuntime().availableProcessors()),
                counters,
                environment.pool("read", settings.get(RegionServerSettings.READ_THREADS)),
                environment.pool("region", 8),
                environment.pool("flush", settings.get(RegionServerSettings.FLUSH_THREADS)),
                environment.pool("warm", 4),
                environment.pool("open", 2));
    }

    /** Returns an empty memtable, above {@code sequence}, that counts against the budget. */
    public Memtable newMemtable(long sequence) {
        return new Memtable(pages, budget, sequence, environment().randomLong());
    }

    public ServerCounters report() {
        return counters.toProto()
                .setCacheBytes(openFiles.cache().usedBytes())
                .setCachePeakBytes(openFiles.cache().peakBytes())
                .setMemtableBytes(budget.usedBytes())
                .build();
    }

    public Environment environment() {
        return context.environment();
    }
}
