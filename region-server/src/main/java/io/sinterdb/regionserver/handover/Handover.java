package io.sinterdb.regionserver.handover;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.regionserver.cache.CachedBlock;
import io.sinterdb.regionserver.cache.OpenFile;
import io.sinterdb.regionserver.cache.Warming;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.Resources;
import io.sinterdb.regionserver.tree.Frontier;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.ObjDoubleConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves a frontier through a committed compaction. Each step fetches the next hot output blocks, switches reads
 * over, evicts the input blocks now behind the frontier, and only then seats the new ones, so that they take the
 * old ones' room rather than compete for it.
 *
 * <p>Nothing here is needed for a right answer: the handover can end at any moment, for any reason. It runs on the
 * region's loop, but for the fetching.
 */
final class Handover {
    private static final Logger LOG = LoggerFactory.getLogger(Handover.class);

    private final Region region;
    private final Resources resources;
    private final Holders holders;
    private final List<OpenFile> inputs;
    private final List<OpenFile> outputs;
    private final long stepBytes;
    private final Pace pace;
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private final Environment.Timer deadline;

    private Frontier frontier;
    private int output;
    private int nextBlock;

    Handover(Region region, Frontier start, Holders holders) {
        Settings settings = region.config().settings();
        this.region = region;
        this.resources = region.resources();
        this.holders = holders;
        this.frontier = start;
        this.inputs = resources.openFiles().acquire(start.inputs());
        this.outputs = resources.openFiles().acquire(start.outputs());
        this.stepBytes = settings.get(TableSettings.HANDOVER_STEP);
        this.pace = new Pace(resources.environment(), resources.warmingShare(), settings);
        this.deadline = resources
                .environment()
                .schedule(settings.get(TableSettings.HANDOVER_DEADLINE), region.loop(), this::end);
    }

    KeyRange range() {
        return frontier.range();
    }

    CompletableFuture<Void> ended() {
        return ended;
    }

    void hurry() {
        pace.hurry();
    }

    void step() {
        if (ended.isDone() || output == outputs.size()) {
            end();
            return;
        }
        OpenFile file = outputs.get(output);
        int fromBlock = nextBlock;
        // The step holds the file itself, since the handover may end while it is fetching.
        List<OpenFile> held =
                List.of(resources.openFiles().acquire(frontier.outputs().get(output)));
        Frontier before = frontier;
        work(resources.warmers(), () -> choose(file, fromBlock, before))
                .thenCompose(step -> holders.fetch(file.name(), step.chosenBlocks())
                        .thenCompose(stored -> work(resources.warmers(), () -> step.fetch(stored))))
                .thenCompose(step -> work(region.loop(), () -> advance(step)))
                .thenAccept(
                        bytes -> resources.environment().schedule(pace.pauseAfter(bytes), region.loop(), this::step))
                .whenCompleteAsync(
                        (done, failure) -> {
                            resources.openFiles().release(held);
                            if (failure != null) {
                                LOG.warn(
                                        "Region {}: a handover ends early: {}",
                                        region.id(),
                                        ServiceException.of(failure).getMessage());
                                end();
                            }
                        },
                        region.loop());
    }

    /** Switches whatever is left, cold. */
    void end() {
        if (!ended.isDone()) {
            deadline.cancel();
            region.tree().removeFrontier(frontier.job());
            resources
                    .openFiles()
                    .cache()
                    .evict(cachedInputsIn(frontier, frontier.range().withStart(frontier.key())));
            resources.openFiles().release(inputs);
            resources.openFiles().release(outputs);
            holders.release();
            ended.complete(null);
        }
    }

    private <T> CompletableFuture<T> work(Executor executor, Callable<T> work) {
        return Futures.call(executor, pace.metered(work));
    }

    private Warming choose(OpenFile file, int fromBlock, Frontier before) throws IOException {
        Warming step = Warming.of(
                file, fromBlock, stepBytes, (range, action) -> forEachReadKey(before, range, action), pace::giveWay);
        // The read keys of one sparse block may lie in many outputs. In a full cache, each of those evicts something.
        if (!resources.openFiles().cache().hasRoom()) {
            step.fitInto(leftBehind(before, step).stream()
                    .mapToLong(CachedBlock::weight)
                    .sum());
        }
        return step;
    }

    /** Returns the bytes that entered the cache. */
    private long advance(Warming step) {
        if (ended.isDone()) {
            step.seat();
            return 0;
        }
        Frontier before = frontier;
        frontier = before.at(Collections.max(List.of(before.key(), step.endKey()), Keys.ORDER));
        region.tree().advance(frontier);
        step.seatInPlaceOf(leftBehind(before, step));

        nextBlock = step.endsFile() ? 0 : step.endBlock();
        output += step.endsFile() ? 1 : 0;
        return step.bytes();
    }

    private void forEachReadKey(Frontier before, KeyRange range, ObjDoubleConsumer<byte[]> action) {
        KeyRange ahead = range.intersect(KeyRange.ALL.withStart(before.key()));
        for (int i = 0; i < inputs.size(); i++) {
            inputs.get(i)
                    .forEachReadKey(
                            ahead.intersect(FileRefs.range(before.inputs().get(i))), action);
        }
    }

    /** The cached input blocks that no read needs after {@code step}. */
    private List<CachedBlock> leftBehind(Frontier before, Warming step) {
        byte[] end = step.endKey();
        return Keys.compare(before.key(), end) < 0
                ? cachedInputsIn(before, new KeyRange(before.key(), end))
                : List.of();
    }

    /** Stays within each reference's bounds, since the rest of a shared file is another region's. */
    private List<CachedBlock> cachedInputsIn(Frontier at, KeyRange range) {
        List<CachedBlock> blocks = new ArrayList<>();
        for (int i = 0; i < inputs.size(); i++) {
            blocks.addAll(inputs.get(i)
                    .cachedEndingIn(range.intersect(FileRefs.range(at.inputs().get(i)))));
        }
        return blocks;
    }
}
