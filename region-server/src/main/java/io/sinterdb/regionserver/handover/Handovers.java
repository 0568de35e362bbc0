package io.sinterdb.regionserver.handover;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.regionserver.cache.OpenFile;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.Resources;
import io.sinterdb.regionserver.tree.Frontier;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A region's handovers under way, in whichever mode its table asks for. It runs on the region's loop. */
public final class Handovers {
    private final Region region;
    private final List<Handover> running = new ArrayList<>();

    public Handovers(Region region) {
        this.region = region;
    }

    /**
     * Switches reads to a compaction that has just been committed.
     *
     * @param start the frontier at the start of the compacted range
     * @return completes once no new read uses the inputs
     */
    public CompletableFuture<Void> begin(Manifest committed, Frontier start, List<Piece> pieces) {
        Holders holders = new Holders(region.resources().context().network(), pieces);
        TableSettings.HandoverMode mode = region.config().settings().get(TableSettings.HANDOVER_MODE);
        if (mode == TableSettings.HandoverMode.INCREMENTAL && region.takesWrites()) {
            Handover handover = new Handover(region, start, holders);
            region.tree().onCommitted(committed, start);
            running.add(handover);
            CompletableFuture<Void> ended = handover.ended().thenRun(() -> running.remove(handover));
            handover.step();
            return ended;
        }
        if (mode == TableSettings.HandoverMode.REMOTE_CACHE && !holders.isEmpty()) {
            serveMissesFrom(holders, start.outputs());
        } else {
            holders.release();
        }
        region.tree().onCommitted(committed);
        return CompletableFuture.completedFuture(null);
    }

    /**
     * Whether a handover still reads inputs in {@code range}. Until it ends, nothing there may be committed that
     * drops a tombstone, or those inputs could bring the deleted value back.
     */
    public boolean overlap(KeyRange range) {
        return running.stream().anyMatch(handover -> handover.range().overlaps(range));
    }

    public void endOverlapping(KeyRange range) {
        running.stream()
                .filter(handover -> handover.range().overlaps(range))
                .toList()
                .forEach(Handover::end);
    }

    /** Says that other work waits for a handover. */
    public void hurry() {
        running.forEach(Handover::hurry);
    }

    private void serveMissesFrom(Holders holders, List<FileRef> outputs) {
        Resources resources = region.resources();
        List<OpenFile> files = resources.openFiles().acquire(outputs);
        files.forEach(file -> file.preferHolder(holders::fetchNow));
        resources
                .environment()
                .schedule(region.config().settings().get(TableSettings.HANDOVER_DEADLINE), region.loop(), () -> {
                    files.forEach(file -> file.preferHolder(null));
                    holders.release();
                });
        // Lets go as soon as the tree, which is about to take the files, holds them.
        region.loop().execute(() -> resources.openFiles().release(files));
    }
}
