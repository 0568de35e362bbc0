package io.sinterdb.common.merge;

import static io.sinterdb.common.merge.MergeFixture.NOW;
import static io.sinterdb.common.sorted.Version.delete;
import static io.sinterdb.common.sorted.Version.put;
import static io.sinterdb.common.sorted.Version.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.sorted.RangeTombstone;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.common.sorted.Version;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.MemoryStorage.Operation;
import io.sinterdb.proto.internal.Compression;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class MergeTest {
    @AutoClose
    private final MergeFixture fixture = new MergeFixture();

    @Test
    void aTombstoneStaysExactlyWhereADeeperRunMayHoldAnOlderValue() throws IOException {
        FileRef deep = fixture.file(List.of(put("b", 1, "old"), put("d", 2, "old")));
        FileRef newer = fixture.file(List.of(put("x", 9, "new"), put("z", 9, "new")));
        RangeTombstone overDeep = new RangeTombstone(range("c", "e"), 5, 50);
        FileRef deletes = fixture.file(
                List.of(delete("a", 3), delete("b", 4), delete("y", 7)),
                overDeep,
                new RangeTombstone(range("m", "y"), 6, 60));

        List<FileRef> outputs = merge(List.of(deletes), List.of(deep, newer));

        assertThat(fixture.versions(outputs)).containsExactly(delete("b", 4));
        assertThat(fixture.rangeTombstones(outputs)).containsExactly(overDeep);
    }

    @Test
    void aValueUnderATombstoneIsNotCopiedThroughWithItsBlock() throws IOException {
        FileRef values = fixture.file(sequential(100, 200, 1));
        FileRef deletes =
                fixture.file(List.of(delete("key120", 2)), new RangeTombstone(range("key151", "key152"), 3, 30));

        List<Version> merged = fixture.versions(merge(List.of(values, deletes), List.of()));

        assertThat(merged).extracting(Version::key).hasSize(98).doesNotContain("key120", "key151");
    }

    @Test
    void untouchedBlocksAreCopiedUnlessTheCodecChanges() throws IOException {
        FileRef input = fixture.file(sequential(100, 196, 1));
        // A copied block keeps its size, which a block that is encoded again would not.
        fixture.options.setBlockBytes(128);
        assertThat(blockCount(merge(List.of(input), List.of()).get(0))).isEqualTo(blockCount(input));

        fixture.options.setCompression(Compression.COMPRESSION_ZSTD);
        assertThat(blockCount(merge(List.of(input), List.of()).get(0))).isLessThan(blockCount(input));
    }

    @Test
    void anExpiredValueLeavesATombstoneDatedAtItsExpiry() throws IOException {
        FileRef deep = fixture.file(List.of(put("a", 1, "old")));
        Version living = new Version("c", 4, 10, NOW + 1, "living");
        FileRef input = fixture.file(
                List.of(new Version("a", 2, 10, NOW - 7, "secret"), new Version("b", 3, 10, NOW, "secret"), living));

        List<FileRef> outputs = merge(List.of(input), List.of(deep));

        assertThat(fixture.versions(outputs)).containsExactly(new Version("a", 2, NOW - 7, 0, null), living);
    }

    @Test
    void deletingAgainDoesNotPutOffTheDeadline() throws IOException {
        FileRef deep = fixture.file(List.of(put("a", 1, "old")));
        List<FileRef> inputs = List.of(fixture.file(List.of(delete("a", 2))), fixture.file(List.of(delete("a", 9))));

        assertThat(fixture.versions(merge(inputs, List.of(deep))))
                .containsExactly(new Version("a", 9, delete("a", 2).writeTime(), 0, null));
    }

    @Test
    void stepsAreShortAndDisjointInputsOpenAsTheyAreReached() throws IOException {
        fixture.options.setBlockBytes(4096);
        List<FileRef> inputs = new ArrayList<>();
        for (int file = 1; file <= 4; file++) {
            inputs.add(fixture.file(sequential(file * 100_000, file * 100_000 + 15_000, file)));
        }
        List<String> opened = new ArrayList<>();
        fixture.storage.before((operation, name) -> {
            if (operation == Operation.OPEN) {
                opened.add(name);
            }
        });

        try (Merge merge = fixture.start(fixture.job(inputs, List.of()), KeyRange.ALL)) {
            assertThat(opened).isEmpty();
            assertThat(merge.step()).isEmpty();
            assertThat(merge.bytesRead()).isBetween(200_000L, 300_000L);
            assertThat(opened).containsExactly(inputs.get(0).getName());
        }
        assertThat(fixture.storage.objects().list(FileNames.DIRECTORY)).isEmpty();
    }

    @Test
    void damageIsNeverCompactedIntoANewFile() throws IOException {
        FileRef input = fixture.file(sequential(100, 200, 1));
        byte[] bytes = fixture.storage.objects().read(input.getName());
        bytes[bytes.length / 2]++;
        fixture.storage.overwrite(input.getName(), bytes);

        assertThatThrownBy(() -> merge(List.of(input), List.of()))
                .isInstanceOf(CorruptionException.class)
                .hasMessageContaining(input.getName());
        assertThat(fixture.storage.objects().list(FileNames.DIRECTORY)).isEmpty();
    }

    @Test
    void filesEndAtTheTargetSizeAndCarryTheJobsLabels() throws IOException {
        FileRef input = fixture.file(sequential(1000, 2000, 1));
        fixture.options.setTargetFileBytes(8000);
        Job.Builder job =
                fixture.job(List.of(input), List.of()).setOutputLevel(3).setOutputRun(8);

        List<FileRef> outputs = fixture.merge(job, KeyRange.ALL);

        assertThat(outputs).hasSizeGreaterThan(2).allMatch(file -> file.getLevel() == 3 && file.getRun() == 8);
        assertThat(outputs.subList(0, outputs.size() - 1))
                .allSatisfy(file -> assertThat(file.getLength()).isBetween(8000L, 10_000L));
    }

    @Test
    void inputsShareTheirBudgetForReadingAhead() throws IOException {
        fixture.options.setBlockBytes(4096).setCompression(Compression.COMPRESSION_NONE);
        List<FileRef> inputs = new ArrayList<>();
        for (int run = 1; run <= 4; run++) {
            inputs.add(fixture.file(sequential(10_000, 30_000, run)));
        }
        Job.Builder job = fixture.job(inputs, List.of()).setReadAheadBytes(1 << 20);
        AtomicInteger reads = new AtomicInteger();
        fixture.storage.before((operation, name) -> reads.addAndGet(operation == MemoryStorage.Operation.READ ? 1 : 0));

        fixture.merge(job, KeyRange.ALL);
        assertThat(reads.getAndSet(0)).isLessThanOrEqualTo(3 * inputs.size());

        fixture.readBudgetBytes = 256 << 10;
        fixture.merge(job, KeyRange.ALL);
        assertThat(reads.get()).isGreaterThanOrEqualTo((int) (FileRefs.bytes(inputs) / (64 << 10)));
    }

    private List<FileRef> merge(List<FileRef> inputs, List<FileRef> outsiders) throws IOException {
        return fixture.merge(fixture.job(inputs, outsiders), KeyRange.ALL);
    }

    private int blockCount(FileRef ref) throws IOException {
        try (SortedFile file = SortedFile.open(fixture.storage.objects(), ref)) {
            return file.blockCount();
        }
    }

    private static List<Version> sequential(int from, int to, long sequence) {
        return IntStream.range(from, to)
                .mapToObj(i -> put("key" + i, sequence, "a value of some length"))
                .toList();
    }
}
