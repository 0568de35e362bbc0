package io.sinterdb.regionserver.write;

import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.common.sorted.BlockListener;
import io.sinterdb.common.sorted.SortedFileWriter;
import io.sinterdb.proto.internal.ClientHistory;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.regionserver.cache.OpenFile;
import io.sinterdb.regionserver.cache.Warming;
import io.sinterdb.regionserver.log.LogMark;
import io.sinterdb.regionserver.memtable.Memtable;
import io.sinterdb.regionserver.region.Backoff;
import io.sinterdb.regionserver.region.ManifestWriter;
import io.sinterdb.regionserver.region.Problems;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.Resources;
import io.sinterdb.regionserver.region.TableConfig;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * Turns a region's frozen memtables into files, oldest first, and keeps trying for as long as the region is open.
 * Blocks that hold a key that was read are cached before reads switch to the file.
 */
public final class Flusher {
    private static final long WARM_STEP_BYTES = 1 << 20;

    /**
     * A memtable that takes no more writes.
     *
     * @param replayFrom where the log goes on after it
     * @param clients the histories as of its last write
     */
    record Frozen(Memtable memtable, LogMark firstWrite, LogMark replayFrom, List<ClientHistory> clients) {}

    private final Region region;
    private final Resources resources;
    private final Runnable onFlushed;

    /** A memtable leaves only after its commit, so that the log is never trimmed ahead of the manifest. */
    private final Queue<Frozen> waiting = new ConcurrentLinkedQueue<>();

    // The loop's alone.
    private final NavigableMap<Long, CompletableFuture<Void>> awaited = new TreeMap<>();
    private boolean busy;
    private int failures;

    /** {@code onFlushed} runs on the region's loop after each commit. */
    public Flusher(Region region, Runnable onFlushed) {
        this.region = region;
        this.resources = region.resources();
        this.onFlushed = onFlushed;
        region.manifest()
                .ended()
                .thenRun(() ->
                        awaited.values().forEach(flush -> flush.completeExceptionally(Region.notServing(region.id()))));
    }

    /** Writes a memtable as a file of the given flush, unless it holds nothing. */
    public static Optional<FileRef> write(
            Resources resources, TableConfig config, Memtable memtable, long region, long epoch, long flush)
            throws IOException {
        Environment environment = resources.environment();
        String name = FileNames.ofFlush(region, epoch, flush, environment.randomLong());
        try (SortedFileWriter writer = new SortedFileWriter(
                resources.context().objects(),
                name,
                config.planner().flushOptions(),
                environment.currentTimeMillis(),
                BlockListener.NONE)) {
            if (!memtable.writeTo(writer)) {
                return Optional.empty();
            }
            FileRef file = writer.finish();
            resources.counters().flushedBytes.add(file.getLength());
            return Optional.of(file.toBuilder()
                    .setPendingDeletionTime(memtable.firstDeletionMillis())
                    .build());
        }
    }

    /** Adds a flush's files to level 0, each as a run of its own. */
    public static void record(
            Manifest.Builder manifest, List<FileRef> files, long sequence, List<ClientHistory> clients) {
        for (FileRef file : files) {
            long id = ManifestWriter.nextId(manifest);
            manifest.addFiles(file.toBuilder().setId(id).setLevel(0).setRun(id));
        }
        manifest.setFlushedSequence(sequence)
                .setFlushes(manifest.getFlushes() + 1)
                .setFlushedBytes(manifest.getFlushedBytes() + FileRefs.bytes(files))
                .clearClients()
                .addAllClients(clients);
    }

    void add(Frozen frozen) {
        waiting.add(frozen);
        region.loop().execute(this::flushNext);
    }

    Optional<LogMark> oldestUnflushed() {
        return Optional.ofNullable(waiting.peek()).map(Frozen::firstWrite);
    }

    /** Completes once the manifest covers {@code sequence}. Call it on the loop. */
    CompletableFuture<Void> whenFlushed(long sequence) {
        if (region.manifest().ended().isDone()) {
            return CompletableFuture.failedFuture(Region.notServing(region.id()));
        }
        return region.manifest().current().getFlushedSequence() >= sequence
                ? CompletableFuture.completedFuture(null)
                : awaited.computeIfAbsent(sequence, absent -> new CompletableFuture<>());
    }

    private void flushNext() {
        Frozen frozen = waiting.peek();
        if (frozen == null
                || busy
                || region.state() == Region.State.CLOSED
                || !frozen.memtable().tryRetain()) {
            return;
        }
        busy = true;
        long flush = region.manifest().current().getFlushes();
        Futures.call(
                        resources.flushers(),
                        () ->
                                write(resources, region.config(), frozen.memtable(), region.id(), region.epoch(), flush)
                                        .stream()
                                        .toList())
                .thenCompose(files -> warmAndCommit(frozen, files))
                .whenCompleteAsync(
                        (done, failure) -> {
                            frozen.memtable().release();
                            onAttempted(failure);
                        },
                        region.loop());
    }

    private CompletableFuture<Void> warmAndCommit(Frozen frozen, List<FileRef> files) {
        List<OpenFile> open = resources.openFiles().acquire(files);
        return Futures.run(resources.warmers(), () -> {
                    for (OpenFile file : open) {
                        warm(file, frozen.memtable());
                    }
                })
                .thenComposeAsync(warmed -> commit(frozen, files), region.loop())
                .whenComplete((done, failure) -> resources.openFiles().release(open));
    }

    /** Gives up once writes are waiting on the flush. */
    private void warm(OpenFile file, Memtable memtable) throws IOException {
        boolean wanted = region.config().settings().get(TableSettings.HANDOVER_MODE) != TableSettings.HandoverMode.OFF;
        try {
            int blocks = file.load().blockCount();
            for (int next = 0; wanted && next < blocks && resources.budget().pressure() < 1; ) {
                Warming step = Warming.of(
                        file,
                        next,
                        WARM_STEP_BYTES,
                        (range, action) -> memtable.forEachReadKey(range, key -> action.accept(key, 1)),
                        () -> {});
                step.fetch(List.of()).seat();
                next = step.endBlock();
            }
        } catch (IOException e) {
            // A file that cannot be read back must not replace the log.
            resources.context().objects().delete(file.name());
            throw e;
        }
    }

    private CompletableFuture<Void> commit(Frozen frozen, List<FileRef> files) {
        return region.manifest()
                .commit(
                        manifest -> {
                            record(manifest, files, frozen.memtable().sequence(), frozen.clients());
                            manifest.getOwnerBuilder()
                                    .setLogPosition(frozen.replayFrom().position());
                        },
                        committed -> {
                            region.tree().onFlushed(committed, frozen.memtable());
                            waiting.remove();
                            onFlushed.run();
                            Map<Long, CompletableFuture<Void>> covered =
                                    awaited.headMap(committed.getFlushedSequence(), true);
                            List<CompletableFuture<Void>> flushes = List.copyOf(covered.values());
                            covered.clear();
                            flushes.forEach(flush -> flush.complete(null));
                        });
    }

    private void onAttempted(@Nullable Throwable failure) {
        if (failure == null) {
            failures = 0;
            region.problems().clear(Problems.Activity.FLUSH);
            resume();
        } else if (region.state() != Region.State.CLOSED) {
            region.problems().report(Problems.Activity.FLUSH, failure);
            resources.environment().schedule(Backoff.STORAGE.after(++failures), region.loop(), this::resume);
        }
    }

    private void resume() {
        busy = false;
        flushNext();
    }
}
