package io.sinterdb.compactionserver;

import com.google.protobuf.ByteString;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.sinterdb.common.memory.PagePool;
import io.sinterdb.common.merge.CompactionFilters;
import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.server.Server;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.Done;
import io.sinterdb.proto.internal.FetchRequest;
import io.sinterdb.proto.internal.FetchedBlocks;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.ServerCounters;
import io.sinterdb.proto.internal.WarmupGrpc;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** The compaction server role. It holds nothing that matters, so it may join or die at any time. */
public final class CompactionServer implements Server {
    private static final Duration SWEEP_PERIOD = Duration.ofSeconds(30);
    /** A handover begins only when its whole job is done, which can be long after the job's first file. */
    private static final Duration KEEP_UNUSED_OUTPUT = Duration.ofMinutes(30);

    private final ServerContext context;
    private final Executor loop;
    private final OutputMemory memory;
    private final ManagerLink link;
    private final LongAdder compactedBytes = new LongAdder();
    private final Counter blocksServed;
    private final Counter blocksGone;
    private volatile Environment.@Nullable Timer sweeper;

    public CompactionServer(ServerContext context) {
        Settings settings = context.settings();
        Environment environment = context.environment();
        Runtime runtime = Runtime.getRuntime();
        int slots = settings.get(CompactionSettings.SLOTS).orElse(runtime.availableProcessors());
        long memoryBytes = settings.get(CompactionSettings.WARMUP_MEMORY).orElse(runtime.maxMemory() / 5 * 2);
        this.context = context;
        this.loop = environment.pool("slices", 1);
        this.memory = new OutputMemory(new PagePool(), memoryBytes, environment::nanoTime);
        SliceRun.Tools tools = new SliceRun.Tools(
                environment,
                environment.pool("merge", slots),
                context.objects(),
                CompactionFilters.load(settings),
                memory,
                compactedBytes);
        this.link = new ManagerLink(context, tools, loop, slots);
        this.blocksServed = fetches(context.meters(), "hit");
        this.blocksGone = fetches(context.meters(), "miss");
    }

    @Override
    public void addRoutes(Routes routes) {
        routes.unary(WarmupGrpc.getFetchMethod(), request -> CompletableFuture.completedFuture(fetch(request)));
        routes.unary(WarmupGrpc.getReleaseMethod(), request -> {
            request.getFilesList().forEach(memory::release);
            return CompletableFuture.completedFuture(Done.getDefaultInstance());
        });
    }

    @Override
    public void start() {
        registerMeters(context.meters());
        context.membership().onChange(() -> loop.execute(link::membershipChanged));
        loop.execute(link::membershipChanged);
        sweeper = context.environment().repeat(SWEEP_PERIOD, loop, () -> {
            memory.releaseUnusedFor(KEEP_UNUSED_OUTPUT.toNanos());
            link.attempts.failHung();
        });
    }

    @Override
    public boolean isReady() {
        return context.membership().self().isPresent()
                && link.attempts.problem().isEmpty();
    }

    @Override
    public NodeReport report() {
        return NodeReport.newBuilder()
                .setCounters(ServerCounters.newBuilder()
                        .setCompactedBytes(compactedBytes.sum())
                        .setCacheBytes(memory.bytes()))
                .setProblem(link.attempts.problem())
                .build();
    }

    @Override
    public CompletableFuture<?> drain() {
        return Futures.call(loop, link::drain).thenCompose(drained -> drained);
    }

    @Override
    public void close() {
        Environment.Timer timer = sweeper;
        if (timer != null) {
            timer.cancel();
        }
        loop.execute(link::close);
    }

    private FetchedBlocks fetch(FetchRequest request) {
        List<ByteString> blocks = memory.fetch(request.getFile(), request.getBlocksList());
        blocks.forEach(block -> (block.isEmpty() ? blocksGone : blocksServed).increment());
        return FetchedBlocks.newBuilder().addAllBlocks(blocks).build();
    }

    private void registerMeters(MeterRegistry meters) {
        FunctionCounter.builder("sinter.slices.written", compactedBytes, LongAdder::sum)
                .description("Files that this compaction server has finished")
                .baseUnit("bytes")
                .register(meters);
        Gauge.builder("sinter.slices.running", link.attempts::running)
                .description("Slices that this compaction server is merging")
                .register(meters);
        Gauge.builder("sinter.slices.backing.off", () -> link.attempts.problem().isEmpty() ? 0 : 1)
                .description("1 while this compaction server takes no slices because its storage fails")
                .register(meters);
        Gauge.builder("sinter.warmup.memory", memory::bytes)
                .description("Output held for handovers")
                .baseUnit("bytes")
                .register(meters);
    }

    private static Counter fetches(MeterRegistry meters, String result) {
        return Counter.builder("sinter.warmup.fetches")
                .description("Blocks asked for by handovers, by whether they were still in memory")
                .tag("result", result)
                .register(meters);
    }
}
