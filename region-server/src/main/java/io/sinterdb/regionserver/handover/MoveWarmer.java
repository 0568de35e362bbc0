package io.sinterdb.regionserver.handover;

import com.google.common.collect.Lists;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.HotBlocks;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.RegionRequest;
import io.sinterdb.regionserver.cache.OpenFile;
import io.sinterdb.regionserver.cache.Warming;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.Resources;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Carries a region's hot blocks, and their marks, to the server that is about to take it over. */
public final class MoveWarmer {
    private static final Duration LIST_TIMEOUT = Duration.ofSeconds(30);

    /** How long files stay cached for a region that is expected to open here. */
    private static final Duration GRACE = Duration.ofMinutes(1);

    private static final int STEP_BLOCKS = 64;

    private final Resources resources;
    private final Map<Long, List<OpenFile>> expected = new ConcurrentHashMap<>();

    public MoveWarmer(Resources resources) {
        this.resources = resources;
    }

    /** On the old owner: lists what is cached of the files that the manifest will pass on. */
    public HotBlocks hotBlocks(Region region) {
        List<FileRef> refs = region.manifest().current().getFilesList();
        List<OpenFile> files = resources.openFiles().acquire(refs);
        HotBlocks.Builder hot = HotBlocks.newBuilder();
        for (int i = 0; i < refs.size(); i++) {
            hot.addFilesBuilder()
                    .setFile(refs.get(i))
                    .addAllBlocks(files.get(i).hotBlocks(FileRefs.range(refs.get(i))));
        }
        resources.openFiles().release(files);
        return hot.build();
    }

    /** On the new owner: reads from storage what the old one has cached. */
    public CompletableFuture<?> prewarm(long region, String source) {
        RegionRequest request = RegionRequest.newBuilder().setRegion(region).build();
        return resources
                .context()
                .network()
                .call(source, RegionControlGrpc.getListHotBlocksMethod(), request, LIST_TIMEOUT)
                .thenCompose(hot -> {
                    List<OpenFile> files = resources
                            .openFiles()
                            .acquire(hot.getFilesList().stream()
                                    .map(HotBlocks.File::getFile)
                                    .toList());
                    CompletableFuture<?> warmed = CompletableFuture.completedFuture(null);
                    for (int i = 0; i < files.size(); i++) {
                        OpenFile file = files.get(i);
                        List<HotBlocks.Block> blocks = hot.getFiles(i).getBlocksList();
                        for (List<HotBlocks.Block> step :
                                blocks.isEmpty() ? List.of(blocks) : Lists.partition(blocks, STEP_BLOCKS)) {
                            warmed = warmed.thenCompose(
                                    done -> Futures.run(resources.warmers(), () -> warm(file, step)));
                        }
                    }
                    return warmed.whenComplete((done, failure) -> holdFor(region, files));
                });
    }

    /** Keeps a closing region's blocks cached for the regions that will open its files here. */
    public void keepCached(Region region) {
        holdFor(
                region.id(),
                resources.openFiles().acquire(region.manifest().current().getFilesList()));
    }

    /** Lets go of what was held for a region, now that it holds its files itself. */
    public void onOpened(long region) {
        List<OpenFile> files = expected.remove(region);
        if (files != null) {
            resources.openFiles().release(files);
        }
    }

    private static void warm(OpenFile file, List<HotBlocks.Block> blocks) throws IOException {
        Warming.of(file, blocks).fetch(List.of()).seat();
    }

    private void holdFor(long region, List<OpenFile> files) {
        onOpened(region);
        if (expected.putIfAbsent(region, files) != null) {
            resources.openFiles().release(files);
            return;
        }
        resources.environment().schedule(GRACE, resources.loops(), () -> {
            if (expected.remove(region, files)) {
                resources.openFiles().release(files);
            }
        });
    }
}
