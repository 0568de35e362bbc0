package io.sinterdb.bench.merge;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.merge.CompactionFilters;
import io.sinterdb.common.merge.Merge;
import io.sinterdb.common.runtime.SystemEnvironment;
import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.sorted.BlockListener;
import io.sinterdb.common.sorted.SortedFileWriter;
import io.sinterdb.common.storage.Storage;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.Piece;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Sinter's merge, on directory storage. */
final class SinterContender implements Contender {
    private final SystemEnvironment environment = new SystemEnvironment();
    private final Storage storage;
    private final Job job;
    private long sequence;

    SinterContender(Path directory, MergeData data) throws Exception {
        storage = Storage.open(directory.toString());
        OutputOptions options = OutputOptions.newBuilder()
                .setCompression(data.codec())
                .setBlockBytes(MergeData.BLOCK_BYTES)
                .setBloomBitsPerKey(MergeData.BLOOM_BITS_PER_KEY)
                .setTargetFileBytes(MergeData.TARGET_FILE_BYTES)
                .build();
        Job.Builder builder = Job.newBuilder()
                .setOutput(options)
                .setReadAheadBytes(Math.toIntExact(Settings.DEFAULTS.get(CompactionSettings.READ_AHEAD)));
        for (int file = 0; file < MergeData.FILES; file++) {
            String name = FileNames.ofFlush(0, 0, file, 0);
            try (SortedFileWriter writer =
                    new SortedFileWriter(storage.objects(), name, options, 0, BlockListener.NONE)) {
                data.generate(
                        file, (key, value) -> writer.add(key, ++sequence, environment.currentTimeMillis(), 0, value));
                builder.addInputs(writer.finish());
            }
        }
        job = builder.build();
    }

    @Override
    public Outcome merge() throws IOException {
        List<FileRef> outputs = new ArrayList<>();
        long start = System.nanoTime();
        try (Merge merge = new Merge(
                storage.objects(),
                job,
                KeyRange.ALL,
                environment,
                BlockListener.NONE,
                CompactionFilters.NONE,
                Merge.AMPLE_READ_BYTES)) {
            while (!merge.isDone()) {
                merge.step().filter(Piece::hasFile).ifPresent(piece -> outputs.add(piece.getFile()));
            }
        }
        long nanos = System.nanoTime() - start;
        long entries = 0;
        for (FileRef output : outputs) {
            entries += output.getStats().getEntries();
            storage.objects().delete(output.getName());
        }
        return new Outcome(nanos, entries, FileRefs.bytes(outputs));
    }

    @Override
    public void close() throws IOException {
        try (environment) {
            storage.close();
        }
    }
}
