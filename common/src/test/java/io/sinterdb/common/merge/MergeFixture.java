package io.sinterdb.common.merge;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.runtime.SystemEnvironment;
import io.sinterdb.common.sorted.BlockListener;
import io.sinterdb.common.sorted.RangeTombstone;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.common.sorted.Version;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.Piece;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Writes inputs, runs merges to their end, and reads files as a region would. */
final class MergeFixture implements AutoCloseable {
    static final long NOW = 5000;

    final MemoryStorage storage = new MemoryStorage();
    OutputOptions.Builder options = OutputOptions.newBuilder().setBlockBytes(64);
    CompactionFilters filters = CompactionFilters.NONE;
    int readBudgetBytes = Merge.AMPLE_READ_BYTES;

    private final SystemEnvironment environment = new SystemEnvironment();
    private int files;

    FileRef file(Collection<Version> versions, RangeTombstone... tombstones) throws IOException {
        return Version.write(storage.objects(), "in/" + files++, options.build(), versions, List.of(tombstones));
    }

    Job.Builder job(List<FileRef> inputs, List<FileRef> outsiders) {
        Job.Builder job = Job.newBuilder()
                .setRegion(1)
                .setId(2)
                .setTable("t")
                .setTime(NOW)
                .setOutput(options)
                .addAllInputs(inputs);
        for (FileRef outsider : outsiders) {
            job.addOutsidersBuilder()
                    .setRange(outsider.getRange())
                    .setMinSequence(outsider.getStats().getMinSequence());
        }
        return job;
    }

    Merge start(Job.Builder job, KeyRange part) {
        return new Merge(
                storage.objects(), job.build(), part, environment, BlockListener.NONE, filters, readBudgetBytes);
    }

    /** Returns the output files, having checked that the pieces tile the part and enclose their files. */
    List<FileRef> merge(Job.Builder job, KeyRange part) throws IOException {
        List<Piece> pieces = new ArrayList<>();
        List<FileRef> outputs = new ArrayList<>();
        try (Merge merge = start(job, part)) {
            while (!merge.isDone()) {
                merge.step().ifPresent(pieces::add);
            }
            pieces.stream().filter(Piece::hasFile).forEach(piece -> outputs.add(piece.getFile()));
            assertThat(merge.bytesWritten()).isEqualTo(FileRefs.bytes(outputs));
        }
        byte[] reached = part.start();
        for (Piece piece : pieces) {
            KeyRange range = KeyRange.of(piece.getRange());
            assertThat(range.start()).isEqualTo(reached);
            assertThat(range.isEmpty()).isFalse();
            if (piece.hasFile()) {
                assertThat(range.encloses(FileRefs.range(piece.getFile()))).isTrue();
                assertThat(FileNames.isOfJob(piece.getFile().getName(), 1, 2)).isTrue();
            }
            reached = range.end();
        }
        assertThat(reached).isEqualTo(part.end());
        return outputs;
    }

    List<Version> versions(List<FileRef> refs) throws IOException {
        List<Version> versions = new ArrayList<>();
        for (FileRef ref : refs) {
            try (SortedFile file = SortedFile.open(storage.objects(), ref)) {
                file.verify();
                Version.readAll(file).stream()
                        .filter(version -> FileRefs.range(ref).contains(Version.bytes(version.key())))
                        .forEach(versions::add);
            }
        }
        return versions;
    }

    List<RangeTombstone> rangeTombstones(List<FileRef> refs) throws IOException {
        List<RangeTombstone> tombstones = new ArrayList<>();
        for (FileRef ref : refs) {
            try (SortedFile file = SortedFile.open(storage.objects(), ref)) {
                file.rangeTombstones().fragments().forEach(each -> tombstones.add(each.clip(FileRefs.range(ref))));
            }
        }
        return tombstones;
    }

    /** Returns what a reader of these files finds. */
    NavigableMap<String, Version> answers(List<FileRef> refs) throws IOException {
        TreeMap<String, Version> newest = new TreeMap<>();
        for (Version version : versions(refs)) {
            newest.merge(version.key(), version, (a, b) -> a.sequence() > b.sequence() ? a : b);
        }
        for (RangeTombstone tombstone : rangeTombstones(refs)) {
            newest.values()
                    .removeIf(version -> version.sequence() < tombstone.sequence()
                            && tombstone.range().contains(Version.bytes(version.key())));
        }
        newest.values()
                .removeIf(version -> version.value() == null || (version.expiry() != 0 && version.expiry() <= NOW));
        return newest;
    }

    @Override
    public void close() {
        environment.close();
    }
}
