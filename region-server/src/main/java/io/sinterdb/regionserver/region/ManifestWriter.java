package io.sinterdb.regionserver.region;

import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.storage.FencedException;
import io.sinterdb.proto.internal.Manifest;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/**
 * Commits edits to a region's manifest, one at a time and in order, on the region's loop.
 *
 * <p>A commit that fails may have landed, so the same record is offered again until storage says which. Only a
 * fence ends that, and it ends this writer too.
 */
public final class ManifestWriter {
    private record Edit(
            Consumer<Manifest.Builder> change, Consumer<Manifest> onCommitted, CompletableFuture<Void> done) {}

    private final Resources resources;
    private final Executor loop;
    private final Problems problems;
    private final Queue<Edit> edits = new ArrayDeque<>();
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private volatile ManifestStore.Stored committed;

    ManifestWriter(Resources resources, Executor loop, Problems problems, ManifestStore.Stored latest) {
        this.resources = resources;
        this.loop = loop;
        this.problems = problems;
        this.committed = latest;
    }

    /** The last committed manifest. Any thread may ask. */
    public Manifest current() {
        return committed.manifest();
    }

    /** Completes, on the loop, once this writer is fenced or stopped. */
    public CompletableFuture<Void> ended() {
        return ended;
    }

    /**
     * Queues an edit, which sees every edit before it. A file that it removes is retired: kept from the collector
     * until a later edit releases it.
     *
     * @param onCommitted runs before any later edit does
     */
    public CompletableFuture<Void> commit(Consumer<Manifest.Builder> change, Consumer<Manifest> onCommitted) {
        if (ended.isDone()) {
            return CompletableFuture.failedFuture(notOwner());
        }
        Edit edit = new Edit(change, onCommitted, new CompletableFuture<>());
        edits.add(edit);
        if (edits.size() == 1) {
            loop.execute(this::startNext);
        }
        return edit.done();
    }

    /** Takes the next of the manifest's ids. */
    public static long nextId(Manifest.Builder manifest) {
        long id = Math.max(1, manifest.getNextId());
        manifest.setNextId(id + 1);
        return id;
    }

    void stop() {
        ended.complete(null);
        for (Edit edit = edits.poll(); edit != null; edit = edits.poll()) {
            edit.done().completeExceptionally(notOwner());
        }
    }

    private void startNext() {
        Edit edit = edits.peek();
        if (edit == null) {
            return;
        }
        Manifest.Builder next = current().toBuilder();
        edit.change().accept(next);
        if (next.hasOwner()) {
            Set<String> removed = new TreeSet<>();
            current().getFilesList().forEach(file -> removed.add(file.getName()));
            next.getFilesList().forEach(file -> removed.remove(file.getName()));
            next.addAllRetired(removed);
        }
        offer(edit, next.build(), 0);
    }

    private void offer(Edit edit, Manifest next, int failures) {
        if (ended.isDone()) {
            return;
        }
        try {
            committed = resources.manifests().commit(committed.number(), next);
        } catch (FencedException e) {
            problems.report(Problems.Activity.COMMIT, e);
            stop();
            return;
        } catch (IOException e) {
            problems.report(Problems.Activity.COMMIT, e);
            resources
                    .environment()
                    .schedule(Backoff.STORAGE.after(failures + 1), loop, () -> offer(edit, next, failures + 1));
            return;
        }
        problems.clear(Problems.Activity.COMMIT);
        edits.remove();
        if (!edits.isEmpty()) {
            loop.execute(this::startNext);
        }
        edit.onCommitted().accept(next);
        edit.done().complete(null);
    }

    private ServiceException notOwner() {
        return Region.notServing(current().getRegion());
    }
}
